generator: late_centre
seed: 0
points: 9
budget: 2
