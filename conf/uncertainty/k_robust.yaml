generator: k_robust
k: 2
inflation: break_even
