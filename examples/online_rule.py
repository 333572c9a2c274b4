"""An online algorithm as a class, which declares its problem, a bound on its ratio and its budget."""

import robustopt


@robustopt.algorithm(
    "star",
    "online",
    robustopt.SpanningTree,
    # In a metric no point is farther from the first than the optimal tree is long.
    bound=lambda instance: instance.facts()["points"] - 1,
    recourse={"budget": 1},
)
class Star:
    """Join every point to the first."""

    def __init__(self, setting):
        self.edges = []

    def __call__(self, distances):
        self.edges.append((0, len(distances) - 1))
        return self.edges
