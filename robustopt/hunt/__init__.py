"""Looking for trouble: validation of the claims, worst-case search, and conformance of algorithms."""
