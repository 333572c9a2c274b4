generator: explicit
scenarios: 5
k: 3
inflation: break_even
