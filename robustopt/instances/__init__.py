"""Instances: the JSON format, readers of public formats, generators and the papers' examples."""
