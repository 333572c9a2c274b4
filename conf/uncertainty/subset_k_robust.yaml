generator: subset_k_robust
k: [1, 1]
inflation: break_even
