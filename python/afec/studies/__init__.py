"""Studies that help to design a link, with the module's own codecs. Each returns a Report."""

from ._ber import ber
from ._code import code
from ._four_state import four_state
from ._rayleigh import rayleigh
from ._report import Report
from ._sweep import Sweep
from .planner._plan import plan
from .planner._site import Site

__all__ = ["Report", "Site", "Sweep", "ber", "code", "four_state", "plan", "rayleigh"]
