"""Sweeps: from Hydra overrides to jobs, from jobs to stored records, and from records to a report."""
