generator: two_load_levels
seed: 0
pairs: 2
migration: null
