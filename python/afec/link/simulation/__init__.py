"""A whole link through a simulated channel, and its score."""
