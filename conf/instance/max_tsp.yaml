generator: max_tsp
seed: 0
vertices: 12
weights: uniform
