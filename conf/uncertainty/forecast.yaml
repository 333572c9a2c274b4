generator: forecast
stages: 3
branching: 3
probability: 0.3
sharpness: 0.5
inflation: 2
