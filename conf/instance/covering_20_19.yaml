generator: covering_20_19
seed: 0
pieces: 2
migration: 2.0
