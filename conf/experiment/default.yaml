# @package _global_
description: A tour of the three families and every problem, on instances small enough to solve exactly.
workers: 2
solver:
  time_limit: 10
grids:
  - instance=set_cover instance.demands=8 instance.seed=0,1 uncertainty.k=2,3 uncertainty.inflation=1.5,2,3
  - instance=vertex_cover,facility_location,min_cut,multicut,steiner_tree,steiner_forest uncertainty.k=2
  - instance=spanning_tree,tour instance.points=10 plans=true
