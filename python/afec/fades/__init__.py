"""Channel models. Each function makes a Fade: a gain as a function of link time."""

from ._exceedance import Exceedance
from ._files import read_exceedance, read_log, read_trace
from ._models import awgn, rain, rayleigh, trace, two_state
from ._replay import Log

__all__ = [
    "Exceedance",
    "Log",
    "awgn",
    "rain",
    "rayleigh",
    "read_exceedance",
    "read_log",
    "read_trace",
    "trace",
    "two_state",
]
