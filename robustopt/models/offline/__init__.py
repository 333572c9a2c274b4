"""The ordinary covering problems, solved exactly."""
