"""The plots of a report, one module a subject."""
