"""Pyomo formulations and exact methods: optima and bounds. Nothing here knows the algorithms."""
