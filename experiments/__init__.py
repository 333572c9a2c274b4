"""Benchmarks and studies. Each is run as ``python -m experiments.benchmarks.NAME`` or ``...studies.NAME``."""
