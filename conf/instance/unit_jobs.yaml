generator: unit_jobs
seed: 0
machines: 4
migration: null
