"""Two estimates of the Es/N0 that a frame will meet: one parametric, and one empirical.

Each gives its cumulative distribution, at the top of each cell of an even grid of levels.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ._reading import Reading

_Floats = NDArray[np.float64]
_NEPERS_PER_DB = math.log(10) / 20


def _amplitude(level_db: float) -> float:
    return math.exp(_NEPERS_PER_DB * level_db)


class RiceErrors:
    """The predicted amplitude plus complex Gaussian noise, as strong as the recent errors.

    On a quiet channel that is a narrow bell. Where nothing can be predicted, it is the
    channel's own Rayleigh or Rice distribution.
    """

    _MEMORY_S = 7.0
    #: Errors are never quite Gaussian, so they count as no more samples than this.
    _MOST_SAMPLES = 60

    def __init__(self, levels_db: _Floats) -> None:
        self._amplitudes = np.exp(_NEPERS_PER_DB * levels_db)
        self._variance = self._samples = 0.0

    def learn(self, predicted_db: float, came: Reading, elapsed_s: float) -> None:
        predicted = _amplitude(predicted_db)
        square = sum(share * (_amplitude(db) - predicted) ** 2 for db, share in came.levels)
        # The reading's own error is no part of the channel.
        noise = (_NEPERS_PER_DB * came.error_db * _amplitude(came.esn0_db)) ** 2
        self._samples = self._samples * math.exp(-elapsed_s / self._MEMORY_S) + 1
        self._variance += (square - noise - self._variance) / self._samples

    def cdf(self, predicted_db: float, least_error_db: float) -> _Floats:
        """Rice's density is a exp(-(a - d)^2 / 2v) I0(z) exp(-z), with z = a d / v.

        Student's t stands for the exponential, since the variance v is itself an estimate, and
        1 / sqrt(1 + 2 pi z) for the last two factors. A further a turns amplitude into dB.
        """
        a, predicted = self._amplitudes, _amplitude(predicted_db)
        v = max(self._variance, 0) + (_NEPERS_PER_DB * least_error_db * predicted) ** 2
        power = predicted**2 + v
        # The amplitude's variance is v, until near Rayleigh fading, where it falls to 0.43 v.
        v /= max(1 - (3 * v / predicted**2) ** 3, 0.43)
        d = math.sqrt(max(power - 2 * v, 0))
        freedom = min(4 + self._samples, self._MOST_SAMPLES)
        bell = (1 + (a - d) ** 2 / (v * freedom)) ** (-(freedom + 1) / 2)
        cumulative = np.cumsum(a * a * bell / np.sqrt(v + 2 * math.pi * a * d))
        return np.asarray(cumulative / cumulative[-1])


class MarkovHistogram:
    """The levels that followed earlier readings, each weighted by its likeness to the latest.

    It serves where errors are far from Gaussian: a channel that jumps between states, or one
    that fades several times within a frame. Too few of the lowest levels have been seen to count
    them, so they are fitted with an exponential tail (peaks over threshold).
    """

    _MEMORY_S, _MOST_LEVELS = 75.0, 4096
    #: Likeness is a Gaussian kernel of this width, and this much more for any reading at all.
    _WIDTH_DB, _LEAST_LIKENESS = 2.5, 0.1
    #: The tail is fitted to so many reports' worth of levels.
    _TAIL_REPORTS = 10, 2
    #: A Rician tail flattens with depth, so one of b dB is stretched by 1 + b / this.
    _FLATTENING_DB = 25.0

    def __init__(self, levels_db: _Floats) -> None:
        self._levels_db, self._step_db = levels_db, levels_db[1] - levels_db[0]
        #: A ring of columns: the time, the reading before, the level's cell, and its share.
        self._history, self._count = np.zeros((4, self._MOST_LEVELS)), 0

    def learn(self, before_db: float, came: Reading) -> None:
        for level_db, share in came.levels:
            cell = np.searchsorted(self._levels_db[:-1], level_db - self._step_db / 2)
            self._history[:, self._count % self._MOST_LEVELS] = came.time_s, before_db, cell, share
            self._count += 1

    def cdf(self, latest: Reading) -> _Floats | None:
        """None while it remembers nothing."""
        times_s, before_db, cells, shares = self._history
        likeness = np.exp(-(((before_db - latest.esn0_db) / self._WIDTH_DB) ** 2) / 2)
        is_recent = times_s > latest.time_s - self._MEMORY_S
        weights = shares * is_recent * (likeness + self._LEAST_LIKENESS)
        if not (reports := weights.sum()):
            return None
        cdf = np.bincount(cells.astype(int), weights / reports, self._levels_db.size).cumsum()

        broad, narrow = (_tail(cdf, min(n / reports, 0.3)) for n in self._TAIL_REPORTS)
        # The lowest few may lie on a floor, as in the bad one of two states.
        share, u, b = narrow if 5 * narrow[2] < broad[2] else broad
        b *= 1 + b * self._step_db / self._FLATTENING_DB
        cdf[:u] = share * np.exp((np.arange(u) + 0.5 - u) / b)
        return cdf


def _tail(cdf: _Floats, share: float) -> tuple[float, int, float]:
    """Fits F(x) = share exp((x - u) / b) below the cell u. Then b is the mean of u - x."""
    u = int(np.searchsorted(cdf, share))
    return share, u, cdf[:u].sum() / share + 0.1
