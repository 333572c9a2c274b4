"""The algorithms. Nothing here can see an optimum."""
