generator: spanning_tree
seed: 0
points: 30
shape: uniform
order: file
budget: null
