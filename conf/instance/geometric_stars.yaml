generator: geometric_stars
seed: 0
epsilon: 0.05
budget: null
