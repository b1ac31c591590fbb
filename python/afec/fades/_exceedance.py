"""A site's rain statistics: the share of time for which each attenuation is exceeded."""

import functools
import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]


class LogNormal(NamedTuple):
    """An attenuation of max(exp(m + sigma X) - offset_db, 0) dB, for a standard normal X."""

    m: float
    sigma: float
    offset_db: float


@dataclass(frozen=True, init=False)
class Exceedance:
    """An exceedance curve. The default is typical of a temperate site at 20 GHz.

    Points may come in any order. Those at 0 dB or less, 0% or 100% say nothing about the
    depth of rain and are dropped, as are masked ones.
    """

    attenuation_db: tuple[float, ...]
    percent: tuple[float, ...]

    def __init__(
        self,
        attenuation_db: ArrayLike = (0.5, 1.5, 5.0, 13.0, 29.0),
        percent: ArrayLike = (5.0, 1.0, 0.1, 0.01, 0.001),
    ) -> None:
        depth, share = np.asarray(attenuation_db, float), np.asarray(percent, float)
        if depth.ndim != 1 or depth.shape != share.shape:
            raise ValueError("attenuation_db and percent must be two lists of one length")
        known = ~(np.ma.getmaskarray(attenuation_db) | np.ma.getmaskarray(percent))
        depth, share = depth[known], share[known]
        if (bad := ~(np.abs(depth) <= 300)).any():
            raise ValueError(f"an attenuation must be within 300 dB, not {depth[bad][0]:g}")
        if (bad := ~((share >= 0) & (share <= 100))).any():
            raise ValueError(f"a percentage must be from 0 to 100, not {share[bad][0]:g}")
        order = np.lexsort((-share, depth))
        depth, share = depth[order], share[order]
        if (rises := np.flatnonzero(np.diff(share) > 0)).size:
            i = rises[0]
            raise ValueError(
                f"{depth[i + 1]:g} dB is exceeded more often ({share[i + 1]:g}%) than "
                f"{depth[i]:g} dB ({share[i]:g}%); give the share of time above each attenuation"
            )
        kept = (depth > 0) & (share > 0) & (share < 100)
        depth, share = depth[kept], share[kept]
        if len(depth) < 2 or depth[0] == depth[-1] or share[0] == share[-1]:
            raise ValueError("an exceedance curve needs two different points above 0 dB and 0%")
        object.__setattr__(self, "attenuation_db", tuple(depth.tolist()))
        object.__setattr__(self, "percent", tuple(share.tolist()))

    def percent_exceeding(self, attenuation_db: ArrayLike) -> _Floats:
        """The curve between its points, and beyond them with the slope of the fit."""
        depth = np.asarray(attenuation_db, float)
        log_depth = np.log(np.maximum(depth, 1e-300))
        x = _extended(log_depth, *self._axes()[::-1], 1 / self.lognormal().sigma)
        return np.asarray(50 * np.vectorize(math.erfc, [float])(x / math.sqrt(2)))

    def exceeded_db(self, percent: ArrayLike) -> _Floats:
        """The attenuation exceeded for `percent` of the time: percent_exceeding's inverse."""
        share = np.asarray(percent, float)
        if (bad := ~((share > 0) & (share < 100))).any():
            raise ValueError(f"percent must lie between 0 and 100, not {share[bad][0]:g}")
        log_depth = _extended(_deviates(share), *self._axes(), self.lognormal().sigma)
        return np.asarray(np.exp(log_depth))

    def lognormal(self) -> LogNormal:
        """The model of ITU-R P.1853-1 that comes closest to the curve, in relative error.

        The Recommendation fits m and sigma and then subtracts an offset, which lowers the
        whole curve. Here the three are fitted together.
        """
        return self._fit

    @functools.cached_property
    def _fit(self) -> LogNormal:
        # Even steps in X, so that the fit does not follow where the points are dense.
        known_x, known_log = self._axes()
        x = np.linspace(known_x[0], known_x[-1], 64)
        depth = np.exp(np.interp(x, known_x, known_log))

        def fit(offset_db: float) -> tuple[float, LogNormal]:
            shifted = depth + offset_db
            sigma, m = np.polyfit(x, np.log(shifted), 1, w=shifted / depth)
            error = np.sum(((np.exp(m + sigma * x) - shifted) / depth) ** 2)
            return error, LogNormal(float(m), float(sigma), float(offset_db))

        return min(fit(offset) for offset in (0, *np.geomspace(1e-3, 10, 41)))[1]

    def _axes(self) -> tuple[_Floats, _Floats]:
        """The points on axes where a log-normal curve is straight."""
        return _deviates(np.array(self.percent)), np.log(self.attenuation_db)


def _deviates(percent: _Floats) -> _Floats:
    """The values that a standard normal variable exceeds so often."""
    return np.asarray(-np.vectorize(NormalDist().inv_cdf, [float])(percent / 100))


def _extended(x: _Floats, known_x: _Floats, known_y: _Floats, slope: float) -> _Floats:
    """Linear interpolation that goes on at `slope` beyond the ends."""
    inside = np.clip(x, known_x[0], known_x[-1])
    return np.asarray(np.interp(inside, known_x, known_y) + slope * (x - inside))
