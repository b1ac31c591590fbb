"""Hybrid ARQ: how fast to send a word at first, and how generously to send what it lacks.

A frame at some Es/N0 brings η payload bits a symbol, which is the rate of the rung that just
works there. A word arrives once its slices have brought all its bits.

To resend at a yield y is to spend 1 / y symbols on each bit that is lacking. That leaves
(1 - η / y)+ of them still lacking. So with r more rounds to come, a lacking bit costs

    c[r] = min over y of  1 / y + E[(1 - η / y)+] c[r - 1]

symbols. The last round must not fail, so c[0] is 1 over a low quantile of η. A first
transmission at the rate R lacks (R - η)+ bits for each of its symbols, and so delivers

    R / (1 + E[(R - η)+] c[r])
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._margin import Outlook
from ._messages import Report
from ._rung import Rung

_Floats = NDArray[np.float64]

#: More rounds than this change nothing.
_MOST_ROUNDS = 4
#: The share of frames that bring less than the last round counts on. It meets several frames.
_LAST_QUANTILE = 0.06
#: The quantile behind c[0] on a fast channel, and on a slow one, where one fade can take all the
#: rounds of many words.
_FAST_QUANTILE, _SLOW_QUANTILE = 0.008, 0.001
#: The correlation from one reading to the next, up to which a channel is fast, and from which slow.
_CORRELATIONS = 0.7, 0.9
#: The decisions over which the channel's usual behaviour is remembered.
_MEMORY = 600
#: The share of words that a code which can only be repeated may be expected to lose.
_REPEATED_LOSS = 3e-4
#: Slices bring this much of what a word of their own would, since the rung no longer suits.
_EFFICIENCY = 0.9
#: The share of a frame that its map takes, and that a slice's entry there takes.
_MAP_SHARE, _ENTRY_SHARE = 0.035, 0.01


@dataclass(frozen=True)
class Increments:
    #: Each rung's goodput as the first transmission, in bits a symbol.
    goodputs: Sequence[float]
    #: As in a Decision.
    yields: tuple[float, ...]


def rounds_allowed(report: Report, round_s: float) -> int:
    """How many times a word can be topped up, if each takes this long."""
    if report.latency_s is None:
        return _MOST_ROUNDS if report.receipt else 0
    return min(math.floor(report.latency_s / max(round_s, 1e-9)), _MOST_ROUNDS)


class IncrementPlanner:
    def __init__(self, rungs: Sequence[Rung]) -> None:
        self._rates = np.array([rung.bits_per_symbol for rung in rungs])
        self._is_incremental = np.array([rung.incremental for rung in rungs])
        self._usual = np.zeros(1)
        self._readings: deque[float] = deque(maxlen=_MEMORY)

    def plan(
        self,
        outlook: Outlook,
        latest_db: float,
        losses: Sequence[float],
        rounds: int,
        has_end: bool,
    ) -> Increments:
        """`losses` are those of each rung's first transmission. Unless the last of the `rounds`
        `has_end`, it is followed by more."""
        rates, failing = self._rates, np.asarray(losses)
        working_db = np.maximum.accumulate(outlook.thresholds_db)
        # Below the ladder, capacity is in proportion to power.
        below = 10 ** (np.minimum(outlook.levels_db - working_db[0], 0) / 10)
        brought = np.interp(outlook.levels_db, working_db, rates) * below
        latest = float(np.interp(latest_db, outlook.levels_db, brought))
        slowness = self._slowness(latest)
        last_cost = self._last_cost(brought, outlook.chances, slowness)
        if has_end:  # a slow fade is not counted on to end in time
            brought *= min(latest / (outlook.chances @ brought), 1) ** slowness

        # E[(y - η)+] = y P(η < y) - E[η; η < y], for each rate as y.
        chances = np.r_[0, np.cumsum(outlook.chances)]
        means = np.r_[0, np.cumsum(outlook.chances * brought)]
        places = np.searchsorted(brought, rates)
        lacking = rates * chances[places] - means[places]

        yields = [_EFFICIENCY * _quantile(brought, outlook.chances, _LAST_QUANTILE)]
        cost = last_cost if has_end else 1 / yields[0]
        for _ in range(rounds - 1):
            costs = 1 / rates + lacking / rates * cost + _ENTRY_SHARE * chances[places]
            yields.append(float(rates[costs.argmin()]))
            cost = costs.min()

        topped_up = rates / (
            1 + lacking * cost / _EFFICIENCY + failing * (_MAP_SHARE + _ENTRY_SHARE)
        )
        # Other codes are repeated whole. Each try is taken to fail as often as the first.
        is_safe = (failing ** (rounds + 1) < _REPEATED_LOSS) | (not has_end)
        repeated = rates * (1 - failing) * is_safe
        return Increments(
            np.where(self._is_incremental, topped_up, repeated).tolist(), tuple(yields)
        )

    def _slowness(self, latest: float) -> float:
        """From 0 to 1. The correlation is 1 - E[(η' - η)²] / 2 var η."""
        self._readings.append(latest)
        readings = np.array(self._readings)
        steps = np.diff(readings)
        correlation = 1 - steps @ steps / (2 * readings.size * readings.var() + 1e-9)
        return float(np.interp(correlation, _CORRELATIONS, (0, 1)))

    def _last_cost(self, brought: _Floats, chances: _Floats, slowness: float) -> float:
        """c[0]. The last round lies beyond the forecast, so it may meet what is usual."""
        self._usual = self._usual + (chances - self._usual) / len(self._readings)
        share = _FAST_QUANTILE * (_SLOW_QUANTILE / _FAST_QUANTILE) ** slowness
        return 1 / min(_quantile(brought, each, share) for each in (chances, self._usual))


def _quantile(values: _Floats, chances: _Floats, share: float) -> float:
    return float(values[min(np.searchsorted(np.cumsum(chances), share), values.size - 1)])
