"""The thresholds that this radio really has, learned from the frames that it loses."""

from collections.abc import Sequence

import numpy as np

from ._channel_models import Levels
from ._messages import Report
from ._reading import Reading
from ._rung import Rung


class _Backoff:
    """When the next trial is due. The wait trebles with each one that comes to nothing."""

    _FIRST_S, _LONGEST_S = 1.0, 120.0

    def __init__(self) -> None:
        self.due_s, self._wait_s = 0.0, self._FIRST_S

    def postpone(self, time_s: float, lengthen: bool) -> None:
        self._wait_s *= 3 if lengthen and self._wait_s < self._LONGEST_S else 1
        self.due_s = time_s + min(self._wait_s, self._LONGEST_S)

    def succeed(self, time_s: float) -> None:
        self.due_s, self._wait_s = time_s, max(self._wait_s / 3, self._FIRST_S)


class RealThresholds:
    """Each rung's loss curve, moved up by as much as its losses show that it needs.

    1. A rung that loses frames where its curve says that it should not is moved above that
       Es/N0, and the faster rungs with it.
    2. The slower rungs are suspected of as much and half as much again, so that the link
       passes a long run of useless rungs in a few steps.
    3. Now and then one decision is spent on a trial of a rung that is being passed over. If
       its frames arrive, it and the slower rungs move back.

    A rung that an amplifier distorts can lower the measured Es/N0 by being used, and so seem to
    have met a fade. If it failed from the step up to the step back, between two readings that
    agree, it is judged by those readings. Nor does a slight dip excuse a rung that has
    passed a trial, perhaps by luck.
    """

    #: Unexplained losses on one rung are put down to chance up to this many.
    _LUCK = 2.5
    #: Scattered losses may be interference, which no rung escapes. They cost no more than this.
    _SCATTERED_DB = 4.0
    #: Two readings agree if they are within this, and three of their standard deviations.
    _AGREEING_DB = 0.1
    _SLIGHT_DIP_DB = 0.7

    def __init__(self, rungs: Sequence[Rung], levels: Levels) -> None:
        self._index = {rung.name: index for index, rung in enumerate(rungs)}
        self._levels = levels
        self._thresholds_db = [rung.threshold_db for rung in rungs]
        self._even_chance_db = [rung.curve.esn0_db(0.5) for rung in rungs]
        #: Each rung's loss at each of the levels: by its curve, and as learned.
        self.nominal = self.learned = np.array([rung.curve.loss(levels.db) for rung in rungs])
        self.raised_db = np.zeros(len(rungs))

        self._shown_db, self._suspected_db = np.zeros(len(rungs)), 0.0
        self._unexplained = np.zeros(len(rungs))
        self._previous = self._lost_in_a_row = 0
        self._for_shown, self._for_suspected = _Backoff(), _Backoff()
        self._on_trial: int | None = None
        #: The one that timed the last trial, if there has been one since the last failure.
        self._backoff: _Backoff | None = None
        self._leap = False
        #: The rung and the reading of the last report that lost nothing.
        self._sound: tuple[int, Reading] | None = None
        #: The rung stepped up to since, while nothing explains its losses but the readings.
        self._doubted: int | None = None
        self._doubted_losses = 0
        #: For each rung that has passed a trial, the Es/N0 of that trial.
        self._pardoned_db: dict[int, float] = {}

    def learn(self, report: Report, reading: Reading, tolerated: float) -> int:
        """Returns how many frames were lost through no fault of their rung.

        `tolerated` is a share of frames whose loss is not worth a step down.
        """
        lost = report.frames_lost
        self._lost_in_a_row = self._lost_in_a_row + lost if lost == report.frames else 0
        # A report names its last frame's rung, and may have begun on the one before.
        before, self._previous = self._previous, self._index.get(report.rung or "", 0)
        index = max(before, self._previous) if lost else self._previous
        if index == self._on_trial and not lost:
            self._worked(index, reading.levels[0][0], report.time_s)
        if report.frames_heard < report.frames:
            self._sound = self._doubted = None
            return report.frames - report.frames_heard
        self._follow_step_up(index, lost, reading, report.time_s)

        level_db = reading.level_db(lost / report.frames)
        fading = reading.levels[-1][0] - reading.levels[0][0] > 1
        if fading and lost == 1 and level_db > self._even_chance_db[index] + self._SCATTERED_DB:
            return lost  # its header was misread in a null

        expected = sum(
            share * self.learned[index, self._levels.index(db - 2 * reading.error_db)]
            for db, share in reading.levels
        )
        if 0 < self._pardoned_db.get(index, -np.inf) - level_db < self._SLIGHT_DIP_DB:
            level_db = self._pardoned_db[index]
            expected = self.learned[index, self._levels.index(level_db)]
        surplus = lost - (1.5 * expected + tolerated) * report.frames
        self._unexplained[index] = max(self._unexplained[index] + surplus, 0)
        if index and self._unexplained[index] > self._LUCK:
            self._unexplained[index] = 0
            self._failed(index, level_db, report.time_s, dead=self._lost_in_a_row > self._LUCK)
        return 0

    def _follow_step_up(self, index: int, lost: int, reading: Reading, time_s: float) -> None:
        if lost:
            if self._sound and self._doubted is None and index > self._sound[0]:
                self._doubted, self._doubted_losses = index, 0
            elif self._doubted is None:
                self._sound = None
            self._doubted_losses += lost
            return
        if self._sound and self._doubted and self._doubted_losses > self._LUCK:
            before = self._sound[1]
            apart_db = abs(reading.esn0_db - before.esn0_db)
            agree = apart_db < self._AGREEING_DB + 3 * reading.error_db
            should_work = self.learned[self._doubted, self._levels.index(before.esn0_db)] < 0.1
            if agree and should_work and index < self._doubted:
                self._failed(self._doubted, before.esn0_db, time_s, dead=True)
        self._sound, self._doubted = (index, reading), None

    def _failed(self, index: int, level_db: float, time_s: float, dead: bool) -> None:
        needed_db = max(level_db - self._even_chance_db[index], self.raised_db[index]) + 0.1
        spare_db = max(level_db - self._even_chance_db[-1], 0)  # above the whole ladder
        if not dead:
            needed_db = min(needed_db, spare_db + self._SCATTERED_DB)
        if not self._shown_db[index]:
            more_db = max(needed_db - spare_db, 0) / 2
            self._suspected_db = max(self._suspected_db, needed_db + more_db)
        elif dead:  # again, so it may work at no level
            needed_db *= 2
        self._shown_db[index:] = np.maximum(self._shown_db[index:], needed_db)
        self._move_curves()
        # A rung with scattered losses would pass most trials, so it must wait longer for them.
        for backoff in (self._for_shown, self._for_suspected):
            backoff.postpone(time_s, lengthen=backoff is self._backoff or not dead)
        self._on_trial = self._backoff = self._sound = self._doubted = None

    def _worked(self, index: int, level_db: float, time_s: float) -> None:
        self._pardoned_db[index] = level_db
        enough_db = max(level_db - self._thresholds_db[index] - 0.2, 0)
        self._shown_db[: index + 1] = np.minimum(self._shown_db[: index + 1], enough_db)
        # A suspicion must give way further each time, or the same trial could go on for ever.
        self._suspected_db = min(max(self._suspected_db - Levels.STEP_DB, 0), enough_db)
        self._move_curves()
        self._on_trial, self._leap = None, False
        if self._backoff:
            self._backoff.succeed(time_s)

    def _move_curves(self) -> None:
        self.raised_db = np.r_[0, np.maximum(self._shown_db[1:], self._suspected_db)]
        steps = np.round(self.raised_db / Levels.STEP_DB).astype(int)
        columns = np.maximum(np.arange(self._levels.db.size) - steps[:, None], 0)
        self.learned = np.take_along_axis(self.nominal, columns, axis=1)

    def trial(self, time_s: float, chosen: int, nominal: int) -> int | None:
        """A rung to try for one decision, if one is due, where `nominal` was passed over."""
        if nominal <= chosen:
            return None
        index = chosen + 1
        backoff = self._for_shown if self._shown_db[index] else self._for_suspected
        if time_s < backoff.due_s:
            return None
        # Failed trials take turns with the fastest, so that one bad rung hides no good ones.
        if backoff is self._for_shown and self._leap:
            index = nominal
        self._leap = backoff is self._for_shown and not self._leap
        backoff.postpone(time_s, lengthen=True)
        self._on_trial, self._backoff = index, backoff
        return index
