generator: min_cut
seed: 0
demands: 6
