generator: max_ham
seed: 0
vertices: 12
weights: uniform
