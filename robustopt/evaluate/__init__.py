"""The referee: feasibility and true cost of whatever an algorithm returns."""
