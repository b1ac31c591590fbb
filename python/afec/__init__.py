"""Adaptive forward error correction for GNU Radio."""

from . import fades as fades

# Each extension module binds public names only, and its stub lists them.
from ._channel import *  # noqa: F403
from ._codes import *  # noqa: F403
from ._coding import *  # noqa: F403
from ._link import *  # noqa: F403
from ._waveform import *  # noqa: F403
