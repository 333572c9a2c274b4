generator: multicut
seed: 0
demands: 6
