generator: set_cover
seed: 0
demands: 6
