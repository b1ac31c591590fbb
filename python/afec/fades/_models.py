"""The fade models, with their defaults."""

from numpy.typing import ArrayLike

from .. import _channel
from .._channel import Fade
from ._exceedance import Exceedance


def awgn() -> Fade:
    """No fading: a gain of 1."""
    return _channel._awgn()


def two_state(
    depth_db: float = 10.0, mean_clear_s: float = 10.0, mean_fade_s: float = 5.0, seed: int = 0
) -> Fade:
    """Switches between clear sky, where it starts, and a fade. Stays are exponential."""
    return _channel._two_state(depth_db, mean_clear_s, mean_fade_s, seed)


def rayleigh(doppler_hz: float = 0.5, k_factor: float = 0.0, seed: int = 0) -> Fade:
    """Flat fading of mean power 1 and autocorrelation J0(2 pi doppler_hz t).

    It is Rician if k_factor, the ratio of direct to scattered power (not in dB), is above 0.
    """
    return _channel._rayleigh(doppler_hz, k_factor, seed)


def rain(
    exceedance: Exceedance | None = None,
    *,
    storm_db: float | None = None,
    storm_s: float = 300.0,
    scintillation_db: float = 0.1,
    corner_hz: float = 0.1,
    seed: int = 0,
) -> Fade:
    """Rain after ITU-R P.1853-1, with scintillation, at a site (by default a Ka-band one).

    Without storm_db it rains as rarely as at the site. With it, one storm rises from clear
    sky to that depth and clears again within storm_s. scintillation_db is the standard
    deviation in clear sky, and corner_hz is where its spectrum starts to fall.
    """
    site = Exceedance() if exceedance is None else exceedance
    if not isinstance(site, Exceedance):
        raise TypeError(f"exceedance must come from Exceedance or read_exceedance, not {site!r}")
    return _channel._rain(site.lognormal(), scintillation_db, corner_hz, storm_db, storm_s, seed)


def trace(times_s: ArrayLike, attenuation_db: ArrayLike) -> Fade:
    """Joins points by straight lines in dB, starting at link time 0, and holds the last.

    Two points at one time make a step.
    """
    return _channel._trace(times_s, attenuation_db)
