"""Adaptive forward error correction for GNU Radio."""

from . import control as control
from . import fades as fades
from . import link as link
from ._channel import *  # noqa: F403
from ._codes import *  # noqa: F403
from ._coding import *  # noqa: F403
from ._link import *  # noqa: F403
from ._version import __version__ as __version__
from ._waveform import *  # noqa: F403
from .control._controller import rate_controller as rate_controller
from .link import ber_curves as ber_curves
from .link import figure_probe as figure_probe
from .link import iq_file_source as iq_file_source
from .link import path_impairments as path_impairments
from .link import receiver as receiver
from .link import receiver_impairments as receiver_impairments
from .link import report_receiver as report_receiver
from .link import report_sender as report_sender
from .link import transceiver as transceiver
from .link import transmitter as transmitter
