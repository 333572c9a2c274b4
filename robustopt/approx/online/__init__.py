"""Algorithms for online problems with recourse."""
