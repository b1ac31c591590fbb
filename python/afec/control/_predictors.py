"""Predictors of Es/N0 across the loop's delay."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Protocol

from ._spectral_predictors import Autoregression, Subspace


class Predictor(Protocol):
    """Any object with these two methods can predict for a controller."""

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        """Takes an estimate and its standard deviation. Times ascend, not always evenly."""

    def predict(self, time_s: float) -> float:
        """The Es/N0 in dB expected at a later time. It is asked only after an observation."""


class LastValue:
    """Expects the channel to stay as it was last measured."""

    def __init__(self) -> None:
        self._esn0_db = math.nan

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        self._esn0_db = esn0_db

    def predict(self, time_s: float) -> float:
        return self._esn0_db


class _MeanLevel:
    """Expects the mean amplitude of the last minute: the best guess where nothing else works."""

    _MEMORY_S = 60.0

    def __init__(self) -> None:
        self._time_s, self._sum, self._count = -math.inf, 0.0, 0.0

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        keep = math.exp(min(self._time_s - time_s, 0) / self._MEMORY_S)
        self._sum, self._count = keep * self._sum + _amplitude(esn0_db), keep * self._count + 1
        self._time_s = time_s

    def predict(self, time_s: float) -> float:
        return 20 * math.log10(self._sum / self._count)


class _Kalman:
    """Tracks a level and a slope that wanders by `wander` (dB/s)^2 a second."""

    def __init__(self, wander: float) -> None:
        self.wander = wander
        self.misfit = 0.0
        self.restart(0.0, 1.0)

    def restart(self, level: float, variance: float) -> None:
        self.level, self.slope = level, 0.0
        self._p00, self._p01, self._p11 = variance, 0.0, min(self.wander, 1.0)

    def update(self, dt: float, measured: float, variance: float) -> tuple[float, float]:
        """Returns the innovation and the variance that was expected of it."""
        q = self.wander * dt
        p11 = self._p11 + q
        p01 = self._p01 + dt * (self._p11 + q / 2)
        p00 = self._p00 + dt * (2 * self._p01 + dt * (self._p11 + q / 3))
        innovation, spread = measured - self.level - self.slope * dt, p00 + variance

        self.level += self.slope * dt + innovation * p00 / spread
        self.slope += innovation * p01 / spread
        self._p00, self._p01 = p00 * variance / spread, p01 * variance / spread
        self._p11 = p11 - p01 * p01 / spread
        return innovation, spread


class _SlopeBelief:
    """Regresses the change that followed, one prediction horizon later, on two slopes."""

    _MEMORY_S = 20.0
    #: Until the past says otherwise, each slope gets half the weight.
    _PRIOR, _PRIOR_STRENGTH = 0.5, 0.05

    def __init__(self) -> None:
        self._pending: deque[tuple[float, float, tuple[float, float]]] = deque()
        self._horizon_s = 0.4
        self._learned_s = 0.0
        self._sums = [0.0] * 5
        self._weights = (self._PRIOR, self._PRIOR)

    def forget_pending(self) -> None:
        self._pending.clear()

    def learn(
        self, time_s: float, esn0_db: float, level: float, slopes: tuple[float, float]
    ) -> None:
        while self._pending and self._pending[0][0] <= time_s - self._horizon_s:
            then_s, then_level, (a, b) = self._pending.popleft()
            y = (esn0_db - then_level) / (time_s - then_s)
            share = min((time_s - self._learned_s) / self._MEMORY_S, 1.0)
            terms = (a * a, a * b, b * b, a * y, b * y)
            self._sums = [s + share * (t - s) for s, t in zip(self._sums, terms, strict=True)]
            self._learned_s = time_s
        self._pending.append((time_s, level, slopes))

        aa, ab, bb, ay, by = self._sums
        ridge = self._PRIOR_STRENGTH * (aa + bb) + 1e-4
        aa, bb, ay, by = aa + ridge, bb + ridge, ay + ridge * self._PRIOR, by + ridge * self._PRIOR
        determinant = aa * bb - ab * ab
        self._weights = ((ay * bb - by * ab) / determinant, (by * aa - ay * ab) / determinant)

    def slope(self, slopes: tuple[float, float], ahead_s: float) -> float:
        self._horizon_s += 0.02 * (max(ahead_s, 1e-3) - self._horizon_s)
        return self._weights[0] * slopes[0] + self._weights[1] * slopes[1]


class SlopeTracker:
    """Extends the present slope. The choice for rain.

    Kalman filters from sluggish to agile run side by side, and are blended by how likely
    each found the last few seconds, so it needs no tuning to the weather. Rain keeps its
    slope but scintillation turns back, so least squares on the recent past decides how much
    of the present slope, and how much of the longer trend, to believe.
    """

    _MEMORY_S = 4.0
    _JUMP_DB, _JUMP_SIGMAS = 1.0, 8.0
    #: A slope is not believed for longer than this.
    _REACH_S = 2.0

    def __init__(self) -> None:
        self._filters = [_Kalman(10.0**power) for power in range(-5, 5)]
        self._time_s: float | None = None
        self._trend = self._filters[3]
        self._level = 0.0
        self._slopes = (0.0, 0.0)
        self._belief = _SlopeBelief()

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        variance = error_db**2 + 1e-5
        if self._time_s is not None:
            time_s = max(time_s, self._time_s)
        if self._time_s is None or self._update(time_s - self._time_s, esn0_db, variance):
            for tracker in self._filters:
                tracker.restart(esn0_db, variance)
            self._belief.forget_pending()
        self._time_s = time_s

        least = min(tracker.misfit for tracker in self._filters)
        weights = [math.exp((least - tracker.misfit) / 2) for tracker in self._filters]
        pairs = list(zip(weights, self._filters, strict=True))
        self._level = sum(w * tracker.level for w, tracker in pairs) / sum(weights)
        slope = sum(w * tracker.slope for w, tracker in pairs) / sum(weights)
        self._slopes = (slope, self._trend.slope)
        self._belief.learn(time_s, esn0_db, self._level, self._slopes)

    def _update(self, dt: float, esn0_db: float, variance: float) -> bool:
        """Returns whether the channel jumped: a step says nothing about the slope after it."""
        trusted = min(self._filters, key=lambda tracker: tracker.misfit)
        keep, jumped = math.exp(-dt / self._MEMORY_S), False
        for tracker in self._filters:
            innovation, spread = tracker.update(dt, esn0_db, variance)
            surprise = innovation**2 / spread
            if tracker is trusted:
                jumped = abs(innovation) > self._JUMP_DB and surprise > self._JUMP_SIGMAS**2
            # Student's t in place of a normal density keeps one outlier from deciding.
            tracker.misfit = keep * tracker.misfit + math.log(spread) + 7 * math.log1p(surprise / 6)
        return jumped

    def predict(self, time_s: float) -> float:
        ahead_s = min(time_s - (self._time_s or 0.0), self._REACH_S)
        return self._level + self._belief.slope(self._slopes, ahead_s) * ahead_s


class BestRecord:
    """Runs several predictors, and answers with the one that has lately missed by least.

    Each candidate is a callable that makes a predictor, and the first wins a tie. Misses are
    measured in amplitude: in dB, the depth of a null would outweigh all else.
    """

    _MEMORY_S = 10.0
    #: A step of this many dB, and this many times the usual, wipes the records.
    _JUMP_DB, _JUMP_STEPS = 1.0, 10.0
    _MOST_PENDING = 512

    def __init__(self, *candidates: Callable[[], Predictor]) -> None:
        makers = candidates or (LastValue, _MeanLevel, SlopeTracker, Autoregression)
        self._predictors = [make() for make in makers]
        self._misses = [0.0] * len(makers)
        self._pending: deque[tuple[float, list[float]]] = deque()
        self._time_s, self._esn0_db = -math.inf, 0.0
        self._steps_db = self._steps = 0.0

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        for predictor in self._predictors:
            predictor.observe(time_s, esn0_db, error_db)
        if time_s <= self._time_s:
            return
        elapsed_s, step_db = time_s - self._time_s, esn0_db - self._esn0_db
        keep = math.exp(-elapsed_s / self._MEMORY_S)
        if elapsed_s < math.inf:
            usual_db = self._steps_db / self._steps if self._steps else 0
            if abs(step_db) > max(self._JUMP_DB, self._JUMP_STEPS * usual_db):
                self._pending.clear()
                self._misses = [0.0] * len(self._misses)
            self._steps_db = keep * self._steps_db + abs(step_db)
            self._steps = keep * self._steps + 1

        self._misses = [keep * miss for miss in self._misses]
        while self._pending and self._pending[0][0] <= time_s:
            for_s, predictions_db = self._pending.popleft()
            true_db = esn0_db - step_db * min((time_s - for_s) / elapsed_s, 1)
            truth = _amplitude(true_db)
            noise = _amplitude(true_db + error_db) - truth  # a miss within it proves nothing
            for index, predicted_db in enumerate(predictions_db):
                self._misses[index] += max(abs(_amplitude(predicted_db) - truth) - noise, 0)
        self._time_s, self._esn0_db = time_s, esn0_db

    def predict(self, time_s: float) -> float:
        predictions_db = [predictor.predict(time_s) for predictor in self._predictors]
        if len(self._pending) < self._MOST_PENDING:
            self._pending.append((time_s, predictions_db))
        return predictions_db[self._misses.index(min(self._misses))]


def _amplitude(level_db: float) -> float:
    """A prediction that is absurd, or not a number, counts as a great miss."""
    return 10 ** (level_db / 20) if level_db < 120 else 1e6


PREDICTORS: Mapping[str, Callable[[], Predictor]] = MappingProxyType(
    {
        "auto": BestRecord,
        "last": LastValue,
        "kalman": SlopeTracker,
        "ar": Autoregression,
        "subspace": Subspace,
    }
)
