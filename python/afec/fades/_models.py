"""The fade models, with their defaults."""

import copyreg
import weakref
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _channel
from .._channel import Fade
from ._exceedance import Exceedance

#: The call that made each fade. A fade pickles as that call, since it depends on nothing else.
_RECIPES: weakref.WeakKeyDictionary[Fade, tuple[Callable[..., Fade], tuple[Any, ...]]]
_RECIPES = weakref.WeakKeyDictionary()
copyreg.pickle(Fade, _RECIPES.__getitem__)


def _make(model: str, *settings: Any) -> Fade:
    fade: Fade = getattr(_channel, f"_{model}")(*settings)
    _RECIPES[fade] = _make, (model, *settings)
    return fade


def awgn() -> Fade:
    """No fading: a gain of 1."""
    return _make("awgn")


def two_state(
    depth_db: float = 10.0, mean_clear_s: float = 10.0, mean_fade_s: float = 5.0, seed: int = 0
) -> Fade:
    """Switches between clear sky, where it starts, and a fade. Stays are exponential."""
    return _make("two_state", depth_db, mean_clear_s, mean_fade_s, seed)


def rayleigh(doppler_hz: float = 0.5, k_factor: float = 0.0, seed: int = 0) -> Fade:
    """Flat fading of mean power 1 and autocorrelation J0(2 pi doppler_hz t).

    It is Rician if k_factor, the ratio of direct to scattered power (not in dB), is above 0.
    """
    return _make("rayleigh", doppler_hz, k_factor, seed)


def rain(
    exceedance: Exceedance | None = None,
    *,
    storm_db: float | None = None,
    storm_s: float = 300.0,
    start_s: float = 0.0,
    scintillation_db: float = 0.1,
    corner_hz: float = 0.1,
    seed: int = 0,
) -> Fade:
    """Rain after ITU-R P.1853-1, with scintillation, at a site (by default a Ka-band one).

    Without storm_db it rains as rarely as at the site. With it, one storm rises from clear
    sky to that depth and clears again within storm_s, and link time 0 lies start_s into it.
    scintillation_db is the standard deviation in clear sky, and corner_hz is where its spectrum
    starts to fall.
    """
    site = Exceedance() if exceedance is None else exceedance
    if not isinstance(site, Exceedance):
        raise TypeError(f"exceedance must come from Exceedance or read_exceedance, not {site!r}")
    if start_s and storm_db is None:
        raise ValueError("start_s is a time within a storm, so it needs storm_db")
    statistics = tuple(site.lognormal())
    return _make("rain", statistics, scintillation_db, corner_hz, storm_db, storm_s, start_s, seed)


def trace(
    times_s: ArrayLike,
    attenuation_db: ArrayLike,
    *,
    scintillation_db: float = 0.0,
    corner_hz: float = 0.1,
    seed: int = 0,
) -> Fade:
    """Joins points by straight lines in dB, starting at link time 0, and holds the last.

    Two points at one time make a step. Times may also be dates or durations, of NumPy, pandas or
    `datetime`. A masked point is missing, and the line passes over it. Scintillation is as in
    `rain`, for points that lie too far apart to show their own.
    """
    times, depth = _seconds(times_s), np.array(attenuation_db, float)
    if times.shape == depth.shape and any(map(np.ma.is_masked, (times_s, attenuation_db))):
        timed = ~np.ma.getmaskarray(times_s)
        known = timed & ~np.ma.getmaskarray(attenuation_db)
        if not known.any():
            raise ValueError("every point of the trace is masked")
        depth[~known] = np.interp(times[~known], times[known], depth[known])
        times, depth = times[timed], depth[timed]
    return _make("trace", times, depth, scintillation_db, corner_hz, seed)


def _seconds(times: ArrayLike) -> NDArray[np.float64]:
    """A copy in seconds. Dates count from the first that is not masked."""
    given = np.asarray(times)
    first = given[~np.ma.getmaskarray(times)][:1]
    if first.size and (given.dtype.kind == "M" or isinstance(first[0], date)):
        given = given - first
    if first.size and isinstance(given.flat[0], timedelta):
        given = given.astype("timedelta64[ns]")
    return np.array(given / np.timedelta64(1, "s") if given.dtype.kind == "m" else given, float)
