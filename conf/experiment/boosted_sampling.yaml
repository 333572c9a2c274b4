# @package _global_
description: Boosted sampling against the number of stages, and against inflation that comes with demand.
workers: 2
grids:
  - instance=steiner_tree,facility_location,vertex_cover instance.demands=5 instance.seed=range(3) uncertainty=forecast uncertainty.stages=2,3,4 uncertainty.branching=2 uncertainty.inflation=2,3 algorithms=[multi_boost,multi_boost_tuned,buy_now,wait]
  - instance=steiner_tree,vertex_cover instance.demands=5 instance.seed=range(4) uncertainty=correlated uncertainty.correlation=0,0.5,1 algorithms=[general_boost,general_boost_tuned,naive_boost]
  - instance=inflation_trap instance.size=4,8,16 solver.referee_time_limit=40 algorithms=[general_boost,naive_boost]
