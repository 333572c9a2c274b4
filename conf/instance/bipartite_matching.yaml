generator: bipartite_matching
seed: 0
elements: 30
side: null
stages: 6
budget: 2
weights: rising
