# @package _global_
description: A tour of the three families and every problem, on instances small enough to solve exactly.
workers: 2
solver:
  time_limit: 10
grids:
  # Robust, with two stages and with three.
  - instance=set_cover instance.demands=8 uncertainty.k=2,3 uncertainty.inflation=1.25,1.5,2,3 references=all plans=true
  - instance=facility_location,min_cut,multicut,steiner_tree,steiner_forest uncertainty.k=2
  - instance=vertex_cover instance.demands=7 uncertainty.k=2,[4,2] references=all
  # Stochastic.
  - instance=steiner_tree uncertainty=forecast uncertainty.stages=2,3 instance.demands=5 uncertainty.branching=2
  - instance=vertex_cover,facility_location uncertainty=independent references=all
  # Online.
  - instance=scheduling instance.jobs=8 params.epsilon=0.25,0.34,0.5 references=all plans=true
  - instance=scheduling instance.jobs=8 instance.objective=covering params.epsilon=0.25,0.34,0.5
  - instance=matroid,bipartite_matching instance.budget=1,2,4 references=all
  - instance=branching,max_tsp,max_ham
  - instance=halving_star instance.phases=2,4,6
  - instance=spanning_tree instance.points=16 params.epsilon=0.1,0.5 plans=true
  - instance=tour instance.points=9 plans=true
