"""Outer-loop link adaptation (OLLA): the thresholds that this radio really has.

The usual loop is described at
https://nvlabs.github.io/sionna/sys/api/sionna.sys.OuterLoopLinkAdaptation.html
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._messages import Report
from ._reading import Reading
from ._rung import Rung


class OuterLoop:
    """Keeps an offset to each rung's loss curve, which losses raise and good frames lower.

    The usual loop steps up at every loss, and so would take fades for faults. This one:

    1. Sums the losses that a rung's curve does not explain at the levels reported (a CUSUM test).
    2. When the sum is too large, moves that rung and the faster ones above the level that failed.
       At a rung's first failure the slower ones move too, by a step that grows with the offset.
    3. Lowers a rung's offset, and the slower ones', to any level at which it loses nothing.
    4. Tries the next rung up for one decision, with exponential backoff after each failure.
    """

    #: Unexplained losses on one rung are put down to chance up to this many.
    _LUCK = 2.5
    #: Scattered losses may be interference, which no rung escapes. They cost no more than this.
    _SCATTERED_DB = 5.0
    #: The least that a failure raises an offset, and a good trial lowers it.
    _STEP_DB = 0.2
    #: A rung that an amplifier distorts reads low, so an unforeseen dip this deep is no excuse.
    _DIP_DB = 2.0
    _FIRST_WAIT_S, _LONGEST_WAIT_S = 3.0, 120.0

    def __init__(self, rungs: Sequence[Rung], levels_db: NDArray[np.float64]) -> None:
        self._rungs, self._levels_db = rungs, levels_db
        self._index = {rung.name: index for index, rung in enumerate(rungs)}
        #: Each rung's loss at each of the levels: by its curve, and with its offset.
        self.nominal = np.array([rung.curve.loss(levels_db) for rung in rungs])
        self.learned, self.offsets_db = self.nominal.copy(), np.zeros(len(rungs))
        self._unexplained = np.zeros(len(rungs))
        self._failed_s, self._wait_s = np.full(len(rungs), -math.inf), np.zeros(len(rungs))
        self._previous = self._lost_in_a_row = 0
        self._on_trial: int | None = None
        self._tried_s = -math.inf

    def learn(self, report: Report, reading: Reading, sure_db: float, tolerated: float) -> int:
        """Returns how many frames were lost through no fault of their rung.

        The forecast was all but sure of `sure_db`. `tolerated` is a share of frames whose loss
        is not worth a step down.
        """
        lost = report.frames_lost
        self._lost_in_a_row = self._lost_in_a_row + lost if lost == report.frames else 0
        # A report names its last frame's rung, and may have begun on the one before.
        before, self._previous = self._previous, self._index.get(report.rung or "", 0)
        slower, index = sorted((before, self._previous))
        if report.frames_heard < report.frames:
            return report.frames - report.frames_heard
        levels_db, shares = np.array(reading.levels).T
        curve, spread_db = self._rungs[index].curve, levels_db[-1] - levels_db[0]
        level_db = reading.level_db(lost / report.frames)
        if lost == 1 and spread_db > 1 and level_db > self._rungs[index].threshold_db + 4:
            return lost  # its header was misread in a null

        if not lost and before == self._on_trial:
            self._on_trial = None
            self._lower(before, level_db, self._STEP_DB)
        elif not lost and report.time_s > self._failed_s[slower] + self._wait_s[slower]:
            self._lower(slower, level_db, 0)

        dip_db = min(max(sure_db - level_db, 0), self._DIP_DB)
        if lost and index == self._on_trial and curve.loss(level_db + dip_db) < 0.5:
            self._back_off(index, report.time_s)
        # Where the level moves, it says less about what a frame needed.
        doubt_db = 2 * reading.error_db + min(spread_db / 4, 0.5)
        p = shares @ curve.loss(levels_db + dip_db - self.offsets_db[index] - doubt_db)
        # Half the variance of the losses is allowed for, so that chance seldom adds up.
        surplus = lost - (p + p * (1 - p) / 2 + tolerated) * report.frames
        self._unexplained[index] = max(self._unexplained[index] + surplus, 0)
        if index and self._unexplained[index] > self._LUCK:
            self._unexplained[index] = 0
            self._raise(index, level_db + dip_db, report.time_s)
        return 0

    def trial(self, time_s: float, index: int) -> int | None:
        """This rung, if it is due to be tried."""
        due_s = self._failed_s[index] + self._wait_s[index]
        if time_s < due_s or (self._on_trial and time_s < self._tried_s + self._FIRST_WAIT_S):
            return None
        self._on_trial, self._tried_s = index, time_s
        return index

    def _raise(self, index: int, level_db: float, time_s: float) -> None:
        offset_db = self.offsets_db[index]
        needed_db = level_db - self._rungs[index].curve.esn0_db(0.5)
        raised_db = max(needed_db, offset_db) + self._STEP_DB + offset_db / 2
        first = index if self._wait_s[index] else 1
        if self._lost_in_a_row < self._LUCK:  # and it would pass most trials, so all must wait
            spare_db = max(level_db - self._rungs[-1].threshold_db, 0)
            raised_db = min(raised_db, spare_db + self._SCATTERED_DB)
            first = index = 1
        self._move(slice(first, None), np.maximum(self.offsets_db[first:], raised_db))
        self._back_off(index, time_s)

    def _lower(self, index: int, level_db: float, further_db: float) -> None:
        enough_db = min(level_db - self._rungs[index].threshold_db, self.offsets_db[index])
        self._move(
            slice(index + 1), self.offsets_db[: index + 1].clip(0, max(enough_db - further_db, 0))
        )

    def _move(self, rungs: slice, offsets_db: NDArray[np.float64]) -> None:
        before_db, self.offsets_db[rungs] = self.offsets_db.copy(), offsets_db
        for i in np.flatnonzero(self.offsets_db != before_db):
            self.learned[i] = self._rungs[i].curve.loss(self._levels_db - self.offsets_db[i])

    def _back_off(self, index: int, time_s: float) -> None:
        is_recent = time_s - self._failed_s[index] < 3 * self._LONGEST_WAIT_S
        wait_s = 3 * self._wait_s[index] if is_recent else self._FIRST_WAIT_S
        self._failed_s[index:], self._wait_s[index:] = time_s, min(wait_s, self._LONGEST_WAIT_S)
        self._on_trial = None
