generator: every_stage_acts
seed: 0
size: 3
