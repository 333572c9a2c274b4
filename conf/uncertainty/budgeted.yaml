generator: budgeted
budgets: 1
share: 0.35
inflation: break_even
