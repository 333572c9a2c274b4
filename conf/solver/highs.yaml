name: highs              # or any MIP solver that Pyomo knows
method: auto
time_limit: 60           # seconds for the optimum, and again for each reference
referee_time_limit: null # seconds for measuring one algorithm; by default a tenth of the time limit, and at least 3
threads: 1
