"""Exact methods for robust covering."""
