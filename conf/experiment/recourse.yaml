# @package _global_
description: Ratio against recourse for scheduling, trees and tours, beside the hindsight optimum.
workers: 2
grids:
  - instance=scheduling instance.jobs=9 instance.seed=range(5) params.epsilon=0.1,0.25,0.5,1
  - instance=scheduling instance.jobs=9 instance.seed=range(5) instance.migration=0,0.5,1,2 references=hindsight_ratio algorithms=bounded_local_search
  - instance=spanning_tree instance.points=12 instance.order=farthest instance.seed=range(5) params.epsilon=0.01,0.1,0.3,0.9
  - instance=spanning_tree instance.points=12 instance.order=farthest instance.seed=range(5) instance.budget=1,2,3 references=hindsight_ratio algorithms=greedy_tree
  - instance=tour instance.points=9 instance.seed=range(5) params.epsilon=0.01,0.1,0.9
  - instance=tour instance.points=9 instance.seed=range(5) instance.budget=2,3,4 references=hindsight_ratio algorithms=cheapest_insertion
