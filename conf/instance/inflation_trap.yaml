generator: inflation_trap
seed: 0
size: 8
