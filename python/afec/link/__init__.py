"""Whole links: the transmitter and receiver blocks, and the simulated loop."""

from ._loopback import Loopback, run_loopback
from ._modem import receiver, transmitter
from ._outcome import Outcome, Timeline

__all__ = ["Loopback", "Outcome", "Timeline", "receiver", "run_loopback", "transmitter"]
