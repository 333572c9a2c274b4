generator: branching
seed: 0
elements: 30
nodes: null
stages: 6
budget: 2
weights: rising
