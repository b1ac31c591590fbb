"""Interleaving in time, for a link whose latency is too short to ask for anything again."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ._reading import Reading
from ._rung import Rung

_MEMORY_S = 60.0
#: A word meets a mean this many standard deviations below the usual about 3 times in 10,000.
_DEVIATIONS = 3.5
#: What is left of a rung's rate beside the map.
_EFFICIENCY = 0.9
#: Spreading delays all data, so it begins only for this many times the goodput.
_WORTH_DELAY = 1.3
#: A change of rung weakens the words under way, so each waits for this many latencies.
_HOLD = 8


class Spreader:
    """A word that is spread over the latency meets the channel's mean over that time.

    That mean varies far less than one frame's Es/N0, and is nearly normal when it is taken in
    bits a symbol. So the rung is the fastest below a low quantile of its recent values.
    """

    def __init__(self, rungs: Sequence[Rung]) -> None:
        self._rates = np.array([rung.bits_per_symbol for rung in rungs])
        self._thresholds_db = [rung.threshold_db for rung in rungs]
        self._is_incremental = all(rung.incremental for rung in rungs)
        #: For each report: its time, what a symbol brought, and the rate chosen without spreading.
        self._past: deque[tuple[float, float, float]] = deque()
        self._index: int | None = None
        self._changed_s = -math.inf

    def choose(self, reading: Reading, plain: int, latency_s: float) -> int | None:
        """The rung to spread, or None if the rung `plain` is about as good by itself."""
        if not self._is_incremental or (self._past and reading.time_s <= self._past[-1][0]):
            return self._index
        brought = sum(
            share * np.interp(level_db, self._thresholds_db, self._rates, left=0)
            for level_db, share in reading.levels
        )
        self._past.append((reading.time_s, float(brought), self._rates[plain]))
        while self._past[0][0] < reading.time_s - _MEMORY_S:
            self._past.popleft()

        times_s, bits, plain_rates = np.array(self._past).T
        windows = np.ptp(times_s) / latency_s
        if windows < 10:
            return None
        reports = max(math.floor(times_s.size / windows), 1)
        means = np.convolve(bits, np.ones(reports) / reports, "valid")
        low = means.mean() - _DEVIATIONS * means.std() * (1 + 1 / math.sqrt(windows))
        rate = _EFFICIENCY * low
        index = int(np.searchsorted(self._rates, rate, "right")) - 1

        if index < 0 or rate < plain_rates.mean() * (_WORTH_DELAY if self._index is None else 1):
            self._index = None
        elif self._index is None or reading.time_s > self._changed_s + _HOLD * latency_s:
            self._index, self._changed_s = index, reading.time_s
        return self._index
