"""The fade margin: how far below its prediction a policy chooses."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .._checks import number
from ._ladder import Ladder
from ._messages import Report


class Margin(Protocol):
    @property
    def margin_db(self) -> float: ...

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        """Takes what was predicted for a report's frames, and what they then measured."""


class FixedMargin:
    def __init__(self, margin_db: float) -> None:
        self.margin_db = number("margin_db", margin_db, -20, 60)

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        pass


class SelfSettingMargin:
    """The least margin that would have met `target_fer` over about the last `memory_s`.

    For each report it asks the rungs' loss curves what every candidate margin would have
    lost, twice: with the prediction where it was, and with the same prediction error
    anywhere between two thresholds. The first guards a channel that rests at a threshold;
    the second learns from every error, before one has cost a frame.
    """

    _CANDIDATES_DB = np.r_[np.arange(-2, 2, 0.025), np.arange(2, 20.1, 0.2)]
    #: An error this many times the usual, and over a dB, is a jump. No margin short of the
    #: jump's own size would have helped, so it is not learned from unless it recurs.
    _JUMP = 6.0
    _START_ERROR_DB = 0.3

    def __init__(self, ladder: Ladder, target_fer: float = 1e-3, memory_s: float = 20) -> None:
        self._ladder = ladder
        self._target = number("target_fer", target_fer, 1e-6, 0.5)
        self._memory_s = number("memory_s", memory_s, 1, 1e5)
        self._thresholds = np.array(ladder.thresholds_db[1:])

        # Row 0 is the loss where predictions were, and row 1 the loss anywhere.
        self._shortfalls_db = np.arange(-25, 25, 0.02)
        self._band_loss = [self._loss_across_band(i) for i in range(len(ladder))]
        self._lost = np.zeros((2, self._CANDIDATES_DB.size))
        self._weight = 0.0
        self._mean_square = self._START_ERROR_DB**2
        self._excess_db = 0.0
        self._learned_s = 0.0
        self.margin_db = 2 * self._START_ERROR_DB

    def _loss_across_band(self, index: int) -> NDArray[np.float64]:
        """A rung's mean loss over its band of Es/N0, against a shift of that band."""
        edges = self._ladder.thresholds_db
        upper = min(index + 1, len(edges) - 1)
        width_db = max(edges[upper] - edges[max(upper - 1, 0)], 0.1)
        rung = self._ladder[index]
        loss = rung.curve.loss(rung.threshold_db + self._shortfalls_db)
        above = np.cumsum(loss[::-1])[::-1] * 0.02
        beyond = np.interp(self._shortfalls_db + width_db, self._shortfalls_db, above)
        return np.asarray((above - beyond) / width_db)

    def learn(self, predicted_db: float, measured_db: float, report: Report) -> None:
        elapsed_s, self._learned_s = report.time_s - self._learned_s, report.time_s
        error_db = measured_db - predicted_db
        usual_db = max(self._JUMP * math.sqrt(self._mean_square), 1.0)
        pace = min(elapsed_s / 4, 0.25)
        self._mean_square += pace * (min(error_db**2, usual_db**2 / 4) - self._mean_square)
        if abs(error_db) > usual_db or measured_db < self._ladder[0].threshold_db:
            return

        # The strongest rung loses what it loses: no margin could have chosen better.
        losses = np.array([rung.curve.loss(measured_db) for rung in self._ladder])
        self._learn_excess(report, losses)
        losses[0] = 0
        chosen = np.searchsorted(self._thresholds, predicted_db - self._CANDIDATES_DB, "right")
        band = self._band_loss[min(max(self._ladder.index(predicted_db), 1), len(losses) - 1)]

        keep = math.exp(-min(elapsed_s, 1.0) / self._memory_s)
        self._lost *= keep
        self._lost[0] += losses[chosen]
        self._lost[1] += np.interp(self._CANDIDATES_DB + error_db, self._shortfalls_db, band)
        self._weight = keep * self._weight + 1

        failing = np.flatnonzero(self._lost.max(axis=0) > self._target * self._weight)
        least = min(failing[-1] + 1 if failing.size else 0, self._CANDIDATES_DB.size - 1)
        # A few reports show little of the errors' tail, so the first margins are wider.
        caution_db = 2 * self._START_ERROR_DB / math.sqrt(self._weight) * (self._weight < 20)
        self.margin_db = float(self._CANDIDATES_DB[least]) + self._excess_db + caution_db

    def _learn_excess(self, report: Report, losses: NDArray[np.float64]) -> None:
        """Adds margin for losses that the curves do not explain, as a real radio may have."""
        names = [rung.name for rung in self._ladder]
        if report.rung not in names[1:]:
            return
        explained = 3 * losses[names.index(report.rung)] * report.frames
        surplus = max(report.frames_lost - explained, 0) - 2 * self._target * report.frames
        self._excess_db = min(max(self._excess_db + 0.1 * surplus, 0.0), 6.0)
