"""The algorithms of Chapter 2 of "The Power of Recourse in Online Optimization", and baselines for them."""
