"""A transmitter and a receiver that stand alone, and the radios they use."""
