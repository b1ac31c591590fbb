"""Models of the Es/N0 that is to come. Each suits one kind of channel, and learns as it runs.

A model's answer is an array of chances, one for each of the `Levels`.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ._reading import Reading

_Floats = NDArray[np.float64]
_NEPERS_PER_DB = math.log(10) / 20
#: The models that ignore the prediction assume at least this relative scatter of amplitude,
#: about 1 dB. They would otherwise lead on a quiet channel, and be late to see it move.
_LEAST_FADING = 0.12


class Levels:
    """An even grid of Es/N0."""

    STEP_DB = 0.04

    def __init__(self, low_db: float, high_db: float) -> None:
        self._low_db, self._high_db = low_db, high_db
        self.db = low_db + self.STEP_DB * np.arange(self.index(high_db) + 1)
        self.amplitudes = np.exp(_NEPERS_PER_DB * self.db)

    def clip(self, level_db: float) -> float:
        return min(max(level_db, self._low_db), self._high_db)

    def index(self, level_db: float) -> int:
        return round((self.clip(level_db) - self._low_db) / self.STEP_DB)


@dataclass(frozen=True)
class Known:
    """What is known when a decision is made."""

    latest_db: float
    predicted_db: float
    #: From the lowest frame so far to the highest.
    swing_db: float


class Model(Protocol):
    def chances(self, known: Known) -> _Floats: ...

    def learn(self, known: Known, came: Reading) -> None:
        """Takes what was known, and what came one loop delay later."""


class Scatter:
    """The prediction, give or take the errors that it has lately made.

    Rain multiplies the signal, so its errors are `relative` to the amplitude. Multipath adds
    to it, so its errors are as large in a null as on a peak.
    """

    #: The error assumed, beyond the swing, until some have been seen.
    _FIRST_ERROR_DB = 0.1
    #: Errors are never quite normal, so they count as no more samples than this.
    _MOST_SAMPLES = 40
    #: About the scatter of Rayleigh fading, where nothing can be predicted.
    _RAYLEIGH_DB = 7.0

    def __init__(self, levels: Levels, memory_s: float, relative: bool) -> None:
        self._levels, self._relative = levels, relative
        self._square = _Mean(memory_s)
        self._noise = 0.0

    def learn(self, known: Known, came: Reading) -> None:
        expected = _amplitude(known.predicted_db)
        unit = max(expected, _amplitude(came.esn0_db)) if self._relative else 1
        square = sum(share * (_amplitude(db) - expected) ** 2 for db, share in came.levels)
        # The reading's own error is no part of the channel.
        noise = (_NEPERS_PER_DB * came.error_db * _amplitude(came.esn0_db)) ** 2
        self._square.add(came.time_s, (square - noise) / unit**2)
        self._noise = noise / unit**2

    def error_db(self, known: Known) -> float:
        unit = 1 if self._relative else _amplitude(known.predicted_db)
        learned = max(self._square.value, 0.1 * self._noise) / (unit * _NEPERS_PER_DB) ** 2
        guessed = self._FIRST_ERROR_DB**2 + min(2 * known.swing_db, self._RAYLEIGH_DB) ** 2
        error_db = math.sqrt(learned + guessed * math.exp(-self._square.total / 3))
        return min(error_db, self._RAYLEIGH_DB) if self._relative else error_db

    def chances(self, known: Known) -> _Floats:
        expected = _amplitude(known.predicted_db)
        sigma = expected * _NEPERS_PER_DB * self.error_db(known)
        direct = math.sqrt(max(expected**2 - sigma**2, 0))
        samples = min(4 + self._square.count, self._MOST_SAMPLES)
        return _rice(self._levels, direct, sigma, samples)


class Rician:
    """One Rice distribution for the last minutes: fading too fast to predict.

    A frame does not stand still in a null. If the amplitude moves by d from frame to frame,
    the frame gathers a power of about d^2 / 6 on the way, which thins the deepest tail.
    """

    def __init__(self, levels: Levels, memory_s: float) -> None:
        self._levels = levels
        self._power, self._square, self._gathered = (_Mean(memory_s) for _ in range(3))

    def learn(self, known: Known, came: Reading) -> None:
        powers = [(10 ** (db / 10), share) for db, share in came.levels]
        self._power.add(came.time_s, sum(share * p for p, share in powers))
        self._square.add(came.time_s, sum(share * p * p for p, share in powers))
        (low_db, share), (high_db, _) = came.levels[0], came.levels[-1]
        step = (_amplitude(high_db) - _amplitude(low_db)) / max(1 / share - 1, 1)
        self._gathered.add(came.time_s, step**2 / 6)

    def chances(self, known: Known) -> _Floats:
        # With direct power D, the power's mean is m = D + 2 sigma^2, and its square's 2 m^2 - D^2.
        mean = self._power.value or 1
        direct = min(math.sqrt(max(2 * mean**2 - self._square.value, 0)), mean)
        sigma = math.sqrt(max((mean - direct) / 2, mean * _LEAST_FADING**2))
        rice = _rice(self._levels, math.sqrt(direct), sigma, 3 + self._power.count)
        powers = self._levels.amplitudes**2
        return _normalised(rice * -np.expm1(-powers / (self._gathered.value + powers[0])))


class Averaged:
    """One distribution for the last minutes: fading so fast that a frame averages over it.

    Some power of 1 + Es/N0 is then close to normal, far into the lower tail. The more fades
    a frame spans, the lower is that `exponent`.
    """

    def __init__(self, levels: Levels, memory_s: float, exponent: float) -> None:
        self._levels, self._exponent = levels, exponent
        self._roots = (1 + levels.amplitudes**2) ** exponent
        self._widths = np.gradient(self._roots)
        self._mean, self._square = _Mean(memory_s), _Mean(memory_s)

    def learn(self, known: Known, came: Reading) -> None:
        roots = [(self._roots[self._levels.index(db)], share) for db, share in came.levels]
        self._mean.add(came.time_s, sum(share * r for r, share in roots))
        self._square.add(came.time_s, sum(share * r * r for r, share in roots))

    def chances(self, known: Known) -> _Floats:
        mean = max(self._mean.value, self._roots[1])
        least = 2 * _LEAST_FADING * self._exponent * mean * (1 - mean ** (-1 / self._exponent))
        variance = max(self._square.value - mean**2, least**2)
        bell = _student(self._roots - mean, variance, 3 + self._mean.count)
        return _normalised(self._widths * bell)


class Precedents:
    """What came when the channel was last at about this level: one that jumps between states."""

    _ROW_DB = 2.0
    #: A level with no precedents borrows this many from the others, and fewer as it gains some.
    _OTHERS = 10.0

    def __init__(self, levels: Levels, memory_s: float) -> None:
        self._levels, self._memory_s = levels, memory_s
        self._counts = np.zeros((self._row(math.inf) + 1, levels.db.size))
        self._totals = np.full(levels.db.size, 1 / levels.db.size)
        self._faded_s = 0.0

    def _row(self, level_db: float) -> int:
        return int(self._levels.index(level_db) * Levels.STEP_DB / self._ROW_DB)

    def learn(self, known: Known, came: Reading) -> None:
        if (age := (came.time_s - self._faded_s) / self._memory_s) > 0.05:
            for counts in (self._counts, self._totals):
                counts *= math.exp(-min(age, 10))
            self._faded_s = came.time_s
        for level_db, share in came.levels:
            index = self._levels.index(level_db)
            self._counts[self._row(known.latest_db), index] += share
            self._totals[index] += share

    def chances(self, known: Known) -> _Floats:
        own = self._counts[self._row(known.latest_db)]
        others = self._OTHERS * math.exp(-own.sum() / (3 * self._OTHERS))
        return _normalised(own + others * _normalised(self._totals))


class _Mean:
    """The mean of all values so far, and later of those from about the last `memory_s`."""

    def __init__(self, memory_s: float) -> None:
        self._memory_s, self._time_s = memory_s, -math.inf
        #: `count` is of the values still remembered, and `total` of all.
        self.value = self.count = self.total = 0.0

    def add(self, time_s: float, value: float) -> None:
        self.count = self.count * math.exp((self._time_s - time_s) / self._memory_s) + 1
        self.total += 1
        self.value += (value - self.value) / self.count
        self._time_s = time_s


def _rice(levels: Levels, direct: float, sigma: float, samples: float) -> _Floats:
    """A `direct` amplitude plus complex noise of `sigma` a rail, known from so many samples.

    Rice's density is a exp(-(a - direct)^2 / 2 sigma^2) I0(z) exp(-z), where z is
    a direct / sigma^2. Student's t stands for the exponential, 1 / sqrt(1 + 2 pi z) for the
    last two factors, and a further a turns amplitude into dB.
    """
    a = levels.amplitudes
    variance = sigma**2 + (0.3 * Levels.STEP_DB * _NEPERS_PER_DB * direct) ** 2
    bell = _student(a - direct, variance, samples)
    return _normalised(a * a * bell / np.sqrt(variance + 2 * math.pi * direct * a))


def _student(deviations: _Floats, variance: float, samples: float) -> _Floats:
    """A bell whose tails allow for a variance that is itself an estimate."""
    exponent = np.log(1 + deviations**2 / (variance * samples)) * (-(samples + 1) / 2)
    return np.asarray(np.exp(np.maximum(exponent, -100)))


def _normalised(weights: _Floats) -> _Floats:
    return np.asarray(weights / weights.sum())


def _amplitude(level_db: float) -> float:
    return math.exp(_NEPERS_PER_DB * level_db)
