"""The fade margin: how far above its threshold a rung needs the predicted Es/N0 to be."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .._checks import number
from ._ladder import Ladder, Rung
from ._messages import Report

_Floats = NDArray[np.float64]

_STEP_DB = 0.01
_SHIFTS_DB = np.arange(-25, 25, _STEP_DB)


class Margin(Protocol):
    @property
    def margins_db(self) -> _Floats:
        """One for each rung of the ladder."""

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        """Takes what was predicted for a report's frames, and what they then measured."""


class FixedMargin:
    def __init__(self, ladder: Ladder, margin_db: float) -> None:
        self.margins_db = np.full(len(ladder), number("margin_db", margin_db, -20, 60))

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        pass


class SelfSettingMargin:
    """The least margins that would lately have met `target_fer`.

    A link spends little time at the lower edge of a rung's band, so the edge starts where
    the rung loses five times the target. To that it adds k times the spread of the last few
    seconds' prediction errors, and so follows the weather at once.

    To find k, each report is replayed against the loss curves for every candidate, twice:
    with the prediction where it was, which guards a channel that rests at a threshold; and
    with the same error anywhere between two thresholds, which learns from every error
    before one has cost a frame.
    """

    _CANDIDATES = np.r_[np.arange(-2, 3, 0.1), np.arange(3, 12.1, 0.25)]
    _ERROR_MEMORY_S, _LOSS_MEMORY_S = 6.0, 100.0
    _FIRST_ERROR_DB = 0.2
    #: About the spread of a turbo code's waterfall. Errors far below it hardly matter.
    _EDGE_DB = 0.12
    #: An error this many times the usual, and over a dB, is a jump. No margin short of the
    #: jump's own size would have helped, so it is not learned from unless it recurs.
    _JUMP = 6.0
    #: The first replay may exceed its allowance by this many reports' frames, because it
    #: sees so few crossings of a threshold that one unlucky one would otherwise rule it.
    _LUCK = 0.2

    def __init__(self, ladder: Ladder, target_fer: float, hysteresis_db: float = 0) -> None:
        self._ladder = ladder
        self._target = number("target_fer", target_fer, 1e-6, 0.5)
        self._hysteresis_db = number("hysteresis_db", hysteresis_db, 0)
        self._names = [rung.name for rung in ladder]
        self._thresholds_db = np.array(ladder.thresholds_db)
        base_loss = min(5 * self._target, 0.5)
        self._bases_db = [rung.curve.esn0_db(base_loss) for rung in ladder] - self._thresholds_db

        levels_db = np.arange(ladder[0].threshold_db, ladder[-1].threshold_db + 10, _STEP_DB)
        self._loss_at_level = np.array([rung.curve.loss(levels_db) for rung in ladder]).T
        self._loss_at_level[:, 0] = 0  # no margin could have chosen a stronger rung
        widths_db = np.maximum(np.diff(self._thresholds_db, append=levels_db[-1] - 7), 0.1)
        self._band_loss = [_loss_across_band(*pair) for pair in zip(ladder, widths_db, strict=True)]

        self._mean_square, self._errors_seen = self._FIRST_ERROR_DB**2, 1
        self._lost = np.zeros((2, self._CANDIDATES.size))
        self._weight = 0.0
        self._chosen = np.zeros(self._CANDIDATES.size, np.intp)
        self._surplus = self._excess_db = 0.0
        self._learned_s = 0.0
        self.margins_db = self._margins(np.float64(2))

    def _margins(self, k: _Floats | np.float64) -> _Floats:
        return np.asarray(self._bases_db + k * math.sqrt(self._mean_square + self._EDGE_DB**2))

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        elapsed_s, self._learned_s = min(report.time_s - self._learned_s, 1.0), report.time_s
        error_db = measured_db - predicted_db
        jump_db = max(self._JUMP * math.sqrt(self._mean_square), 1.0)
        level = round((measured_db - self._thresholds_db[0]) / _STEP_DB)
        if abs(error_db) < jump_db and level >= 0:
            losses = self._loss_at_level[min(level, len(self._loss_at_level) - 1)]
            self._replay(predicted_db, error_db, losses, elapsed_s)
            self._learn_excess(report, losses)

        if level >= 0:
            self._errors_seen += 1
            pace = max(elapsed_s / self._ERROR_MEMORY_S, 1 / self._errors_seen)
            # Below the ladder it does not matter by how much a prediction was too low.
            miss_db = min(abs(measured_db - max(predicted_db, self._thresholds_db[0])), jump_db)
            self._mean_square += pace * (miss_db**2 - self._mean_square)
        if self._weight:
            allowed = self._target * self._weight
            enough = (self._lost[0] <= allowed + self._LUCK) & (self._lost[1] <= allowed)
            least = enough.argmax() if enough.any() else -1
            self.margins_db = self._margins(self._CANDIDATES[least]) + self._excess_db

    def _replay(
        self, predicted_db: float, error_db: float, losses: _Floats, elapsed_s: float
    ) -> None:
        margins_db = self._margins(self._CANDIDATES[:, None])
        room_db = predicted_db - self._thresholds_db[1:] - margins_db[:, 1:]
        clear, met = (room_db >= self._hysteresis_db).sum(axis=1), (room_db >= 0).sum(axis=1)
        self._chosen = np.minimum(np.maximum(self._chosen, clear), met)
        near = min(max(self._ladder.index(predicted_db), 1), len(losses) - 1)
        anywhere = np.interp(margins_db[:, near] + error_db, _SHIFTS_DB, self._band_loss[near])

        keep = math.exp(-elapsed_s / self._LOSS_MEMORY_S)
        self._lost *= keep
        self._lost[0] += losses[self._chosen]
        self._lost[1] += anywhere
        self._weight = keep * self._weight + 1

    def _learn_excess(self, report: Report, losses: _Floats) -> None:
        """Adds margin for losses that the curves do not explain, as a real radio may have."""
        if report.rung not in self._names[1:]:
            return
        expected = losses[self._names.index(report.rung)] * report.frames
        surplus = max(report.frames_lost - 2 * expected, 0) - 2 * self._target * report.frames
        # The first two surplus losses are put down to chance.
        self._surplus = min(max(self._surplus + surplus, 0.0), 60.0)
        self._excess_db = 0.1 * max(self._surplus - 2, 0)


def _loss_across_band(rung: Rung, width_db: float) -> _Floats:
    """A rung's mean loss from its threshold to `width_db` above, against a shift of that band."""
    above = np.cumsum(rung.curve.loss(rung.threshold_db + _SHIFTS_DB)[::-1])[::-1] * _STEP_DB
    return np.asarray((above - np.interp(_SHIFTS_DB + width_db, _SHIFTS_DB, above)) / width_db)
