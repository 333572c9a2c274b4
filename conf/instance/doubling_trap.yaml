generator: doubling_trap
seed: 0
phases: 3
spokes: 4
