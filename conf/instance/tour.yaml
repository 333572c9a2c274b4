generator: tour
seed: 0
points: 15
shape: uniform
order: file
budget: null
