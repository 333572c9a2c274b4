generator: shrinking_stars
seed: 0
points: 9
budget: null
