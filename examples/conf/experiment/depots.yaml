# @package _global_
description: A problem, a generator and an algorithm of one's own, beside the baselines.
plugins: [examples/double_cover.py]
algorithms: [buy_now, wait, "examples/robust_rule.py:dearest_now"]
grids:
  - instance.generator=double_cover instance.demands=5 instance.seed=0,1 uncertainty.k=1,2
