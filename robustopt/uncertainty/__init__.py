"""What is revealed when, and at what price."""
