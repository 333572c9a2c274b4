"""Algorithms for the ordinary covering problems, which the robust and stochastic ones call."""
