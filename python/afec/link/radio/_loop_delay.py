"""Measuring the control loop's delay, most of which is in queues that we cannot see."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...control import AdaptivePolicy, Decision, Report

#: All in reports: how many are compared, the longest delay sought, and the least between searches.
_COMPARED, _LONGEST_DELAY, _PAUSE = 100, 200, 10
_STEPS_A_REPORT = 6


class SelfTimingPolicy(AdaptivePolicy):
    """Predicts as far ahead as its choices have lately taken to show in the reports.

    The delay is the lag at which the rungs decided best match the rungs reported. Both are on the
    receiver's clock, so no clocks need agree. Until a change of rung has shown, the controller's
    own delay stands.
    """

    def restart(self) -> None:
        super().restart()
        self._numbers: dict[str, int] = {}
        #: Each is a time and a rung's number: a report's last frame, and the answer to a report.
        self._heard_rungs: deque[tuple[float, int]] = deque(maxlen=_COMPARED)
        self._decided_rungs: deque[tuple[float, int]] = deque(maxlen=_COMPARED + _LONGEST_DELAY)
        self._has_changed, self._pause = False, 0
        self.delay_s: float | None = None

    def observe(self, report: Report) -> None:
        super().observe(report)
        interval_s = report.next_time_s - report.time_s
        if not (report.rung and interval_s and 0 < report.frames == report.frames_heard):
            return
        rung, frame_s = self._number(report.rung), interval_s / report.frames
        if self._heard_rungs:
            self._has_changed |= rung != self._heard_rungs[-1][1]
        else:
            self._decided_rungs.appendleft((-np.inf, rung))
        # A decision acts from the next frame on, which on average is half a frame away.
        self._heard_rungs.append((report.time_s - frame_s / 2, rung))
        self._pause -= 1
        if self._has_changed and self._pause <= 0:
            self._has_changed, self._pause = False, _PAUSE
            self._find_lag(interval_s)

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        shift_s = 0 if self.delay_s is None else now_s + self.delay_s - start_s
        (decision,) = super().decide(now_s, start_s + shift_s, until_s + shift_s)
        self._decided_rungs.append((now_s, self._number(decision.rung)))
        return [replace(decision, time_s=start_s, until_s=until_s)]

    def _number(self, rung: str) -> int:
        return self._numbers.setdefault(rung, len(self._numbers))

    def _find_lag(self, interval_s: float) -> None:
        heard_s, heard = np.array(self._heard_rungs).T
        decided_s, decided = np.array(self._decided_rungs).T
        steps = np.arange(_LONGEST_DELAY * _STEPS_A_REPORT) + 0.5
        lags_s = steps * interval_s / _STEPS_A_REPORT
        in_force = np.searchsorted(decided_s, heard_s - lags_s[:, None]) - 1
        misses = np.count_nonzero(decided[in_force.clip(0)] != heard, axis=1)
        best_s = lags_s[misses == misses.min()]
        # A report names one frame's rung, so the lags within its interval match equally.
        if np.ptp(best_s) <= interval_s:
            self.delay_s = float(best_s.mean())
