"""From a prediction to the distribution of the Es/N0 that a decision's frames will meet."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._channel_models import Averaged, Known, Levels, Model, Precedents, Rician, Scatter
from ._reading import Reading

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _Forecast:
    made_s: float
    start_s: float
    until_s: float
    known: Known
    by_model: _Floats


class Forecaster:
    """Blends the channel models, by the probability that each lately gave to what then came."""

    #: A model's record is its log-likelihood over about this long, less the best model's.
    _RECORD_S = 100.0
    #: No record falls further behind, so that each model can return when it suits.
    _MOST_BEHIND = 12.0
    #: A miss of this many dB, and this many times the usual, is a jump.
    _JUMP_DB, _JUMP_ERRORS = 1.0, 10.0
    #: One jump is an accident, such as a turn of an attenuator. Two within this are a pattern.
    _JUMP_MEMORY_S = 120.0
    _MOST_PENDING = 128

    def __init__(self, levels: Levels) -> None:
        self._levels = levels
        self._rain = Scatter(levels, memory_s=6, relative=True)
        # Each report counts a little against some, so that of near equals the steadier leads.
        handicaps: dict[Model, float] = {
            self._rain: 0.15,
            Scatter(levels, memory_s=10, relative=False): 0.15,
            Rician(levels, memory_s=120): 0,
            Averaged(levels, memory_s=120, exponent=0.4): 0,
            Averaged(levels, memory_s=120, exponent=0.15): 0,
            Precedents(levels, memory_s=120): 0.4,
        }
        self._models, self._handicaps = list(handicaps), np.array(list(handicaps.values()))
        self._believe_the_prediction()
        self._pending: deque[_Forecast] = deque()
        self._latest = Reading(0, 0, 0, ())
        self._lowest_db, self._highest_db = math.inf, -math.inf
        self._last_jump_s = {"up": -math.inf, "down": -math.inf}
        #: Forecasts made by these times cannot show a new jump, and are not learned from.
        self._jumped_s = self._excused_s = -math.inf

    def _believe_the_prediction(self) -> None:
        """At the start and after a jump, the other models know only of another channel."""
        follows = [isinstance(model, Scatter) for model in self._models]
        self._records = np.where(follows, 0, -self._MOST_BEHIND)

    def forecast(self, predicted_db: float, start_s: float, until_s: float) -> _Floats:
        """The chance of each of the levels, for a frame between these times."""
        if self._jumped_s == self._latest.time_s:  # the mean may be from both sides of the jump
            predicted_db = min(predicted_db, self._latest.levels[0][0])
        swing_db = max(self._highest_db - self._lowest_db, 0)
        known = Known(self._latest.esn0_db, self._levels.clip(predicted_db), swing_db)
        by_model = np.array([model.chances(known) for model in self._models])
        if len(self._pending) < self._MOST_PENDING:
            self._pending.append(_Forecast(self._latest.time_s, start_s, until_s, known, by_model))
        weights = np.exp(self._records)
        return np.asarray(weights / weights.sum() @ by_model)

    def observe(self, came: Reading) -> None:
        elapsed_s, self._latest = came.time_s - self._latest.time_s, came
        self._lowest_db = min(self._lowest_db, came.levels[0][0] + 2 * came.error_db)
        self._highest_db = max(self._highest_db, came.levels[-1][0] - 2 * came.error_db)
        made = None
        while self._pending and self._pending[0].start_s <= came.time_s:
            made = self._pending.popleft()
        if made is None or made.until_s + elapsed_s < came.time_s:
            return

        if made.made_s > self._jumped_s and (way := self._jump(made, came)):
            self._believe_the_prediction()
            if came.time_s - self._last_jump_s[way] > self._JUMP_MEMORY_S:
                self._excused_s = came.time_s
            self._jumped_s = self._last_jump_s[way] = came.time_s
        if made.made_s > self._excused_s:
            records = self._records * math.exp(-elapsed_s / self._RECORD_S) - self._handicaps
            for level_db, share in came.levels:
                records += share * np.log(self._likelihoods(made, came, level_db) + 1e-6)
            self._records = np.maximum(records - records.max(), -self._MOST_BEHIND)
            for model in self._models:
                model.learn(made.known, came)

    def _jump(self, made: _Forecast, came: Reading) -> str | None:
        """Which way the channel went, if it went far, and to where the best model never thought."""
        predicted_db = made.known.predicted_db
        level_db = max((db for db, _ in came.levels), key=lambda db: abs(db - predicted_db))
        least_db = max(self._JUMP_DB, self._JUMP_ERRORS * self._rain.error_db(made.known))
        if abs(level_db - predicted_db) < least_db:
            return None
        if self._likelihoods(made, came, level_db)[self._records.argmax()] > 1e-4:
            return None
        return "up" if level_db > predicted_db else "down"

    def _likelihoods(self, made: _Forecast, came: Reading, level_db: float) -> _Floats:
        """The chance that each model gave to within the reading's error of this level."""
        reach = math.ceil(max(2 * came.error_db, 0.1) / Levels.STEP_DB)
        index = self._levels.index(level_db)
        return np.asarray(made.by_model[:, max(index - reach, 0) : index + reach + 1].sum(axis=1))
