"""Whole links: transmitter and receiver, IQ files, the return path, and the simulated loop."""

from ._ber_curves import ber_curves
from ._figure_probe import figure_probe
from ._modem import receiver, transmitter
from ._report_blocks import report_receiver, report_sender
from .iq._blocks import iq_file_source
from .network._emulator import Emulator
from .network._transceiver import Direction, transceiver
from .simulation._channel import path_impairments, receiver_impairments
from .simulation._impairments import Impairments
from .simulation._loopback import run_loopback
from .simulation._outcome import Outcome, Timeline
from .simulation._scenario import Loopback

__all__ = [
    "Direction",
    "Emulator",
    "Impairments",
    "Loopback",
    "Outcome",
    "Timeline",
    "ber_curves",
    "figure_probe",
    "iq_file_source",
    "path_impairments",
    "receiver",
    "receiver_impairments",
    "report_receiver",
    "report_sender",
    "run_loopback",
    "transceiver",
    "transmitter",
]
