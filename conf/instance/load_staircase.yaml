generator: load_staircase
seed: 0
levels: 2
copies: 2
migration: null
