"""A two-way link: the transceiver, and what joins it to IP networks."""
