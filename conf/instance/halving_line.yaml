generator: halving_line
seed: 0
phases: 4
budget: 1
