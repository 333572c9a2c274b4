# @package _global_
description: The best thrifty policy and the robust LP against the optimum, as the stages grow.
workers: 2
algorithms: [thrifty, thrifty_tuned]
references: [thrifty_optimum, lp_relaxation]
grids:
  - instance=set_cover instance.demands=5 instance.seed=range(20) uncertainty.k=[1],[2,1],[3,2,1],[4,3,2,1]
  - instance=min_cut,steiner_tree,steiner_forest instance.demands=5 instance.nodes=6 instance.seed=range(20) uncertainty.k=[1],[2,1],[3,2,1],[4,3,2,1]
