"""Algorithms for stochastic covering."""
