"""Spanning trees and tours with a budget of changes: Chapter 3 of "The Power of Recourse in Online Optimization"."""
