generator: correlated
stages: 2
branching: 6
probability: 0.3
correlation: 1
inflation: 4
