generator: comb
seed: 0
teeth: 8
budget: null
