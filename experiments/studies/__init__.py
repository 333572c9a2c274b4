"""Studies. Each writes its report to a folder of results."""
