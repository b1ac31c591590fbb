"""An adaptive link in rain, as probabilities. docs/reference/planning.md explains it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ..._link import DEFAULT_FRAME_SYMBOLS
from ...control import Rung
from ...control._loss_curve import THRESHOLD_LOSS
from ...fades import Exceedance, rain

Floats = NDArray[np.float64]

#: ITU-R P.1853-1: the Gaussian process behind rain has the correlation exp(-beta t).
_BETA_PER_S = 2e-4
#: Over less than this, the rain of fades.rain() keeps its slope; over more, it wanders.
_SMOOTH_S = 3.6
#: Bins of attenuation. Rain is counted in those from 0 dB up, and the first of them is clear sky.
_RAIN_EDGES_DB = np.r_[np.arange(-0.005, 4, 0.01), np.geomspace(4.005, 320, 1750)]
#: Scintillation beyond this many standard deviations is left out.
_REACH_SPREADS = 7
#: A rung must keep its frame loss over this much Es/N0 above the point where it is given up.
_GUARDED_DB = 1.0
#: The lowest of the few predictions in a hold lies this many spreads below the latest.
_HOLD_SPREADS = 0.8
_MOST_MARGIN_DB = 50.0
_STORM_SAMPLES = 20_000


@dataclass(frozen=True)
class Dynamics:
    """How fast the attenuation moves: the statistics of fades.rain()."""

    site: Exceedance
    scintillation_db: float
    corner_hz: float

    def flicker_db(self, rain_db: Floats) -> Floats:
        """The standard deviation of scintillation."""
        return np.asarray(self.scintillation_db * np.maximum(rain_db, 1) ** (5 / 12))

    def flicker_correlation(self, lag_s: float) -> float:
        """The transform of the spectrum (1 + (f / corner)^2)^(-4/3): Matern's, of order 5/6."""
        z, order = max(2 * math.pi * self.corner_hz * lag_s, 1e-9), 5 / 6
        return float(2 ** (1 - order) / math.gamma(order) * z**order * special.kv(order, z))

    def rain_variance(self, rain_db: Floats, lag_s: float) -> Floats:
        """Of the rain's change over `lag_s`. It is in proportion to the depth squared."""
        _, sigma, offset_db = self.site.lognormal()
        wander_s = math.hypot(lag_s, _SMOOTH_S) - _SMOOTH_S
        return np.asarray(2 * _BETA_PER_S * wander_s * (sigma * (rain_db + offset_db)) ** 2)


class Weather:
    """The share of time in each bin of attenuation, rain and scintillation together."""

    def __init__(self, dynamics: Dynamics, moments: Floats) -> None:
        """`moments` holds each bin's share, and that times the mean of its rain and of rain^2."""
        self.dynamics, self.edges_db = dynamics, _edges_db(dynamics)
        self.attenuation_db = _centres(self.edges_db)
        self.share: Floats = moments[0]
        mean, mean_square = moments[1:] / np.maximum(self.share, 1e-300)
        self.rain_db: Floats = mean
        self.rain_variance: Floats = np.maximum(mean_square - mean**2, 0)

    @classmethod
    def of_year(cls, dynamics: Dynamics) -> Self:
        """Scintillation spreads each bin of the site's rain over its neighbours."""
        above = dynamics.site.percent_exceeding(_RAIN_EDGES_DB[1:-1]) / 100
        shares = np.maximum(-np.diff(above, prepend=1, append=0), 0)
        rain_db, inner_db = _centres(_RAIN_EDGES_DB), _edges_db(dynamics)[1:-1]
        spreads_db = np.maximum(dynamics.flicker_db(rain_db), 1e-9)
        moments = np.zeros((3, inner_db.size + 1))
        for depth_db, spread_db, share in zip(rain_db, spreads_db, shares, strict=True):
            reach_db = _REACH_SPREADS * spread_db
            first, last = np.searchsorted(inner_db, (depth_db - reach_db, depth_db + reach_db))
            below = special.ndtr((inner_db[first:last] - depth_db) / spread_db)
            parts = np.diff(np.concatenate(([0], below, [1])))
            moments[:, first : last + 1] += np.outer(share * depth_db ** np.arange(3), parts)
        return cls(dynamics, moments)

    @classmethod
    def of_storm(cls, dynamics: Dynamics, depth_db: float, duration_s: float, seed: int) -> Self:
        """The storm that fades.rain() makes of the same settings."""
        storm = partial(
            rain,
            dynamics.site,
            storm_db=depth_db,
            storm_s=duration_s,
            corner_hz=dynamics.corner_hz,
            seed=seed,
        )
        times_s = np.linspace(0, duration_s, _STORM_SAMPLES)
        rain_db, total_db = (
            np.asarray(storm(scintillation_db=spread_db).attenuation_db(times_s))
            for spread_db in (0, dynamics.scintillation_db)
        )
        inner_db = _edges_db(dynamics)[1:-1]
        bins = np.searchsorted(inner_db, total_db)
        sums = [np.bincount(bins, rain_db**power, inner_db.size + 1) for power in range(3)]
        return cls(dynamics, np.array(sums) / _STORM_SAMPLES)

    def beyond(self, attenuation_db: ArrayLike) -> Floats:
        """For each attenuation given, the part of each bin that is deeper."""
        deeper = self.edges_db[1:] - np.asarray(attenuation_db, float)[..., None]
        return np.asarray(np.clip(deeper / np.diff(self.edges_db), 0, 1))

    def exceeded_db(self, share: float) -> float:
        above = np.cumsum(self.share[::-1])
        return float(np.interp(share, np.r_[0, above], self.edges_db[::-1]))


@dataclass(frozen=True)
class Loop:
    """The link and its controller."""

    esn0_db: float
    delay_s: float
    hysteresis_db: float
    hold_s: float
    symbol_rate: float
    report_rate: float

    @property
    def report_s(self) -> float:
        frame_s = DEFAULT_FRAME_SYMBOLS / self.symbol_rate
        return max(1 / self.report_rate, frame_s)


class Figures(NamedTuple):
    goodput: float
    #: The share of time below the threshold of the rung in use, and below the lowest rung's.
    unavailable: float
    outage: float
    rung_share: list[float]


class LinkModel:
    """For each bin of the weather, what the controller expected and what each rung delivers."""

    def __init__(self, weather: Weather, loop: Loop) -> None:
        self.weather, self.loop = weather, loop
        self.true_db = loop.esn0_db - weather.attenuation_db
        # A report describes the middle of its interval, and its answer stands for another.
        self._bias_db, self._spread_db = self._error(loop.delay_s + loop.report_s)
        self._step_up_db = loop.hysteresis_db + _HOLD_SPREADS * self._error(loop.hold_s)[1]

    def _error(self, lag_s: float) -> tuple[Floats, Floats]:
        """The mean and spread of an estimate made `lag_s` ago, less the Es/N0 now."""
        weather, dynamics = self.weather, self.weather.dynamics
        kept = dynamics.flicker_correlation(lag_s)
        esn0 = 10 ** (np.maximum(self.true_db, -15) / 10)
        symbols = self.loop.symbol_rate * self.loop.report_s
        variance = (
            (10 / math.log(10)) ** 2 * (2 / esn0 + 1) / symbols
            + dynamics.rain_variance(weather.rain_db, lag_s)
            + (1 - kept**2) * dynamics.flicker_db(weather.rain_db) ** 2
            + (1 - kept) ** 2 * weather.rain_variance
        )
        return (1 - kept) * (weather.attenuation_db - weather.rain_db), np.sqrt(variance)

    def reached(self, switch_db: ArrayLike) -> Floats:
        """The chance, in each bin, of being on or above a rung that is left at `switch_db`.

        Between the levels for stepping down and up, the link came from either side equally often.
        """
        room_db = self.true_db + self._bias_db - np.asarray(switch_db, float)[..., None]
        falling, rising = room_db / self._spread_db, (room_db - self._step_up_db) / self._spread_db
        return np.asarray((special.ndtr(falling) + special.ndtr(rising)) / 2)

    def delivered(self, ladder: Sequence[Rung]) -> Floats:
        """Goodput, by rung and bin."""
        return np.array([r.bits_per_symbol * (1 - r.curve.loss(self.true_db)) for r in ladder])

    def failing(self, ladder: Sequence[Rung]) -> Floats:
        """The part of the time below the threshold, by rung and bin."""
        return self.weather.beyond(self.loop.esn0_db - thresholds_db(ladder))

    def in_use(self, ladder: Sequence[Rung], margin_db: float) -> Floats:
        """The chance of being chosen, by rung and bin."""
        switches_db = np.r_[-np.inf, thresholds_db(ladder[1:]) + margin_db, np.inf]
        above = self.reached(switches_db)
        return np.asarray(above[:-1] - above[1:])

    def figures(self, ladder: Sequence[Rung], margin_db: float) -> Figures:
        time, failing = self.in_use(ladder, margin_db) * self.weather.share, self.failing(ladder)
        return Figures(
            goodput=float(np.sum(time * self.delivered(ladder))),
            unavailable=min(float(np.sum(time * failing)), 1.0),
            outage=min(float(failing[0] @ self.weather.share), 1.0),
            rung_share=time.sum(axis=1).tolist(),
        )

    def covering_margin_db(self, share: float, floor_db: float) -> float:
        """The margin that the error exceeds for `share` of the time, fades below `floor_db` aside.

        It would do for any ladder, even one with a threshold at every level.
        """
        time = self.weather.share * (self.true_db >= floor_db)

        def excess(margin_db: float) -> float:
            return float(time @ special.ndtr((self._bias_db - margin_db) / self._spread_db)) - share

        return _least_margin_db(excess)

    def guarding_margin_db(self, rung: Rung) -> float:
        """The margin with which a fade that passes this rung's edge costs it 1 frame in 1,000.

        Deep fades are so rare that the year's figures alone would let them lose many more.
        """
        depth_db = self.loop.esn0_db - rung.threshold_db
        spread_db = np.interp(depth_db, self.weather.attenuation_db, self._spread_db)
        errors = np.linspace(-6, 6, 241)
        weights = np.exp(-(errors**2) / 2)
        levels_db = rung.threshold_db + _centres(np.linspace(0, _GUARDED_DB, 21))[:, None]

        def excess(margin_db: float) -> float:
            loss = rung.curve.loss(levels_db + margin_db + spread_db * errors).mean(axis=0)
            return float(np.average(loss, weights=weights)) - THRESHOLD_LOSS

        return _least_margin_db(excess)


def thresholds_db(ladder: Sequence[Rung]) -> Floats:
    return np.array([rung.threshold_db for rung in ladder])


def _least_margin_db(excess: Callable[[float], float]) -> float:
    """The first hundredth of a dB at which a falling function is no longer positive."""
    hundredths = range(round(100 * _MOST_MARGIN_DB))
    return bisect_left(hundredths, True, key=lambda margin: excess(margin / 100) <= 0) / 100


def _edges_db(dynamics: Dynamics) -> Floats:
    """The bins of rain, and below them those for the gains that scintillation brings."""
    gains_db = _RAIN_EDGES_DB[2:][_RAIN_EDGES_DB[2:] < _REACH_SPREADS * dynamics.scintillation_db]
    return np.concatenate((-gains_db[::-1], _RAIN_EDGES_DB))


def _centres(edges: NDArray[np.floating[Any]]) -> Floats:
    return np.asarray((edges[1:] + edges[:-1]) / 2)
