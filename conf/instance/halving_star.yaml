generator: halving_star
seed: 0
phases: 4
kind: graphic
regular: false
basis: false
