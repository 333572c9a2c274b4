generator: independent
stages: 2
branching: 4
probability: 0.3
inflation: 2
