# The ordinary problem: serve all demands now.
generator: none
