format: 1
problem:
  type: steiner_tree
  root: depot
  demands: [oak, elm, fir]
  edges:
    - [depot, hub, 10]
    - [hub, oak, 2]
    - [hub, elm, 3]
    - [hub, fir, 3]
uncertainty:
  type: k_robust
  k: [1]
  inflation: [2]
