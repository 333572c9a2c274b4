"""Theorems as code: preconditions, a bound and a verdict."""
