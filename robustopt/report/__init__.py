"""HTML, plots, CSV and LaTeX, from records alone."""
