"""The optimum of a covering problem on a scenario tree, and the figures to set beside it."""
