"""From a prediction to the distribution of the Es/N0 that a decision's frames will meet."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._distributions import MarkovHistogram, RiceErrors
from ._reading import Reading

_Floats = NDArray[np.float64]


class _Forecast(NamedTuple):
    start_s: float
    until_s: float
    latest: Reading
    predicted_db: float
    #: A row for each distribution, Rice's first.
    quantiles_db: _Floats


class Forecaster:
    """Gives the Rice distribution, unless the histogram has lately scored clearly better.

    The score is the pinball loss, max(q e, (q - 1) e), where e is how far a frame came above
    the quantile q. The true quantile makes its mean least.
    """

    _QUANTILES, _WEIGHTS = np.array([0.005, 0.5]), np.array([1, 0.1])
    _SCORE_MEMORY_S, _CLEAR_LEAD_DB = 30.0, 0.7
    #: After so many reports, one jump is an accident, such as a turn of an attenuator, and is not
    #: learned from. Two the same way within this time are a pattern.
    _QUIET_REPORTS, _JUMP_MEMORY_S = 18, 120.0
    _MOST_PENDING = 128

    def __init__(self, levels_db: _Floats) -> None:
        self._levels_db = levels_db
        self._rice, self._histogram = RiceErrors(levels_db), MarkovHistogram(levels_db)
        self._pending: deque[_Forecast] = deque()
        self._latest = Reading(0, 0, 0, ())
        self._lead_db, self._ever_scored = 0.0, 0
        self._jumped_s = {"up": -math.inf, "down": -math.inf}
        self._accident_s = -math.inf
        self._start_afresh()

    def _start_afresh(self) -> None:
        """At the start and after a jump, the channel may be of any kind."""
        self._scored, self._lowest_db, self._highest_db = 0, math.inf, -math.inf

    @property
    def _leader(self) -> int:
        return int(self._lead_db > self._CLEAR_LEAD_DB)

    def forecast(self, predicted_db: float, start_s: float, until_s: float) -> _Floats:
        """The chance of each of the levels, for a frame between these times."""
        predicted_db = min(max(predicted_db, self._levels_db[0]), self._levels_db[-1])
        # Until errors have been seen, the swing so far stands for them, up to Rayleigh's 7 dB.
        guess_db = min(max(2 * (self._highest_db - self._lowest_db), 0.1), 7)
        least_db = max(guess_db * math.exp(-self._scored / 6), self._latest.error_db / 4, 0.015)
        rice, histogram = self._rice.cdf(predicted_db, least_db), self._histogram.cdf(self._latest)
        cdfs = rice, rice if histogram is None else histogram
        quantiles_db = self._levels_db[[np.searchsorted(cdf, self._QUANTILES) for cdf in cdfs]]
        if len(self._pending) < self._MOST_PENDING:
            made = _Forecast(start_s, until_s, self._latest, predicted_db, quantiles_db)
            self._pending.append(made)
        return np.diff(cdfs[self._leader], prepend=0)

    def observe(self, came: Reading) -> float:
        """Returns the level that these frames were all but sure to exceed."""
        elapsed_s, self._latest = came.time_s - self._latest.time_s, came
        self._lowest_db = min(self._lowest_db, came.levels[0][0] + 2 * came.error_db)
        self._highest_db = max(self._highest_db, came.levels[-1][0] - 2 * came.error_db)
        made = None
        while self._pending and self._pending[0].start_s <= came.time_s:
            made = self._pending.popleft()
        if not made or made.until_s + elapsed_s < came.time_s:
            if self._accident_s > -math.inf:  # a blackout, whose depth is no swing
                self._start_afresh()
            return -math.inf
        if not self._is_accident(made, came):
            self._learn(made, came, elapsed_s)
        return float(made.quantiles_db[self._leader, 0])

    def _learn(self, made: _Forecast, came: Reading, elapsed_s: float) -> None:
        self._rice.learn(made.predicted_db, came, elapsed_s)
        self._histogram.learn(made.latest.esn0_db, came)

        levels_db, shares = np.array(came.levels).T
        e, q = levels_db[:, None, None] - made.quantiles_db, self._QUANTILES
        rice, histogram = shares @ (np.maximum(q * e, (q - 1) * e) @ self._WEIGHTS)
        keep = math.exp(-elapsed_s / self._SCORE_MEMORY_S)
        self._lead_db = max(keep * self._lead_db + float(rice - histogram), 0.0)
        self._scored += 1
        self._ever_scored += 1

    def _is_accident(self, made: _Forecast, came: Reading) -> bool:
        """A jump misses by over 1 dB, and by four times the reach of Rice's low quantile."""
        low_db, median_db = made.quantiles_db[0]
        miss_db = max((db - made.predicted_db for db, _ in came.levels), key=abs)
        is_new = made.latest.time_s > max(self._jumped_s.values())
        if is_new and abs(miss_db) > max(1, 4 * (median_db - low_db)):
            way = "up" if miss_db > 0 else "down"
            is_lone = came.time_s - self._jumped_s[way] > self._JUMP_MEMORY_S
            if is_lone and self._ever_scored >= self._QUIET_REPORTS:
                self._accident_s = came.time_s
            self._jumped_s[way] = came.time_s
            self._start_afresh()
        return made.latest.time_s <= self._accident_s
