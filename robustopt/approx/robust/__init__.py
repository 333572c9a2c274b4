"""Algorithms for robust covering."""
