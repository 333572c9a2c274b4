"""The data of each problem, and what makes a solution feasible. Nothing here uses a solver."""
