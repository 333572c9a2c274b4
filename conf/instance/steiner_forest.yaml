generator: steiner_forest
seed: 0
demands: 6
