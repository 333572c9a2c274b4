generator: steiner_tree
seed: 0
demands: 6
