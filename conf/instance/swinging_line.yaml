generator: swinging_line
seed: 0
phases: 4
budget: null
