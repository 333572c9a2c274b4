"""Speed and memory. Each writes its table to results/benchmarks."""
