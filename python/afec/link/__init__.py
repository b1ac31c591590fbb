"""Whole links: transmitter and receiver, IQ files, the return path, and the simulated loop."""

from ._figure_probe import figure_probe
from ._loopback import Loopback, run_loopback
from ._modem import receiver, transmitter
from ._network import report_receiver, report_sender
from ._outcome import Outcome, Timeline
from .iq._blocks import iq_file_source

__all__ = [
    "Loopback",
    "Outcome",
    "Timeline",
    "figure_probe",
    "iq_file_source",
    "receiver",
    "report_receiver",
    "report_sender",
    "run_loopback",
    "transmitter",
]
