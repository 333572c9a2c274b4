generator: directed_cut_trap
seed: 0
size: 9
