# An instance or benchmark file. Any reading option of `robustopt solve` can be added, such as sample or format.
generator: file
path: ???
seed: 0
