"""Scheduling with bounded migration: Chapter 1 of "The Power of Recourse in Online Optimization"."""
