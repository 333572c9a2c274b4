generator: one_part_a_stage
seed: 0
size: 2
later_stages: 2
