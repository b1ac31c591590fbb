"""Reports from a receiver to its transmitter, over a network."""
