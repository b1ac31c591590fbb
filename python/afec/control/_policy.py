"""Policies: from reports to rungs."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ._error_meter import ErrorMeter
from ._increments import IncrementPlanner, rounds_allowed
from ._margin import Advice, FixedMargin, Margin, SelfSettingMargin
from ._messages import Decision, Report
from ._predictors import PREDICTORS
from ._reading import Reading, frame_levels
from ._rung import Rung
from ._settings import ControlSettings, objective_of
from ._spreading import Spreader

#: The Es/N0 that is assumed if not even a header was heard, and its error.
_UNHEARD_DB, _UNHEARD_ERROR_DB = -11.0, 2.0
#: A rung that counts on resending must promise this many times the goodput: where it would delay
#: a steady stream, and elsewhere. Steady is a forecast whose standard deviation is below this.
_WORTH_DELAY, _WORTH_RISK, _STEADY_DB = 1.2, 1.02, 2.0


class Policy(Protocol):
    """Any object with these methods can decide for a controller."""

    def restart(self) -> None:
        """Forgets the past, because another receiver, with another clock, is reporting."""

    def observe(self, report: Report) -> None:
        """Takes a report that is newer than all before it."""

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        """Decisions, in order, that together cover the time from `start_s` to `until_s`."""


class AdaptivePolicy:
    """Predicts the Es/N0, and takes the rung that the margin advises.

    It steps down at once. It steps up only to a rung that has been clear by a further
    `hysteresis_db` for `hold_s`. Without a signal, or without news, it takes the strongest.
    """

    def __init__(self, ladder: Iterable[Rung], settings: ControlSettings | None = None) -> None:
        self.ladder = tuple(ladder)
        self.settings = settings or ControlSettings()
        self.restart()

    def restart(self) -> None:
        s = self.settings
        self.predictor = (s.predictor if callable(s.predictor) else PREDICTORS[s.predictor])()
        self._meter = ErrorMeter(self.ladder)
        self._report: Report | None = None
        self._reading: Reading | None = None
        self._heard = False
        self._planner, self._spreader = IncrementPlanner(self.ladder), Spreader(self.ladder)
        self._index = 0
        self._clear: deque[tuple[float, int]] = deque()
        self._margin = self._new_margin()

    def set_margin_db(self, margin_db: float | None) -> None:
        if margin_db != self.settings.margin_db:
            self.settings = replace(self.settings, margin_db=margin_db)
            self._margin = self._new_margin()

    def _new_margin(self) -> Margin:
        rungs, s = self.ladder, self.settings
        if s.margin_db is not None:
            return FixedMargin(rungs, s.margin_db, s)
        margin = SelfSettingMargin(rungs, s)
        if self._report and self._reading:
            margin.learn(self._report, self._reading)
        return margin

    def observe(self, report: Report) -> None:
        if not report.frames:
            return
        by_errors = self.settings.measure == "errors" or report.esn0_db is None
        measured = self._measure(report, by_errors)
        esn0_db, error_db = measured or (_UNHEARD_DB, _UNHEARD_ERROR_DB)
        time_s, last_s = report.measured_s, self._reading.time_s if self._reading else -math.inf
        if time_s is None or time_s <= last_s:  # a predictor's times must ascend
            time_s = max(report.time_s, last_s)
        levels = ((esn0_db, 1.0),) if by_errors else frame_levels(report, esn0_db, error_db)

        self._report, self._heard = report, measured is not None
        self._reading = Reading(time_s, esn0_db, error_db, levels)
        self._margin.learn(report, self._reading)
        self.predictor.observe(time_s, esn0_db, error_db)

    def _measure(self, report: Report, by_errors: bool) -> tuple[float, float] | None:
        if by_errors:
            return self._meter.measure(report)
        return report.esn0_db or 0.0, report.esn0_error_db or 0.0

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        if not self._report or now_s - self._report.time_s > self.settings.silence_s:
            return self._strongest(start_s, until_s, "no reports")
        if not self._heard:
            return self._strongest(start_s, until_s, "no signal")
        advice = self._margin.advise(self.predictor, start_s, until_s)
        if advice is None:
            return self._strongest(start_s, until_s, "no prediction")

        advice, yields = self._with_resends(advice, self._report, until_s - now_s)
        index, reason = self._step(now_s, advice)
        spread = None
        if advice.outlook and self._reading and self._report.latency_s and not yields:
            spread = self._spreader.choose(self._reading, index, self._report.latency_s)
        if spread is not None:
            name = self.ladder[spread].name
            return [Decision(name, start_s, until_s, reason="spreading", spread_below_s=math.inf)]
        decision = Decision(
            self.ladder[index].name,
            start_s,
            until_s,
            predicted_db=float(advice.predicted_db),
            margin_db=float(advice.margins_db[index]),
            reason=reason,
            expected_loss=advice.losses[index] if advice.losses else None,
            yields=yields,
        )
        return [decision]

    def _with_resends(
        self, advice: Advice, report: Report, round_s: float
    ) -> tuple[Advice, tuple[float, ...] | None]:
        """Takes a riskier rung only where a second chance clearly pays for its delay."""
        rounds = rounds_allowed(report, round_s)
        if not (rounds and advice.outlook and advice.losses and self._reading):
            return advice, None
        plan = self._planner.plan(
            advice.outlook, self._reading.esn0_db, advice.losses, rounds, bool(report.latency_s)
        )
        best = int(np.argmax(plan.goodputs))
        cares_for_delay = objective_of(self.settings, resent=report.latency_s is None) == "loss"
        if cares_for_delay and report.latency_s is None:  # so the target is for first sendings
            return advice, plan.yields
        is_steady = advice.outlook.deviation_db < _STEADY_DB
        worth = _WORTH_DELAY if cares_for_delay and is_steady else _WORTH_RISK
        if best > advice.best and plan.goodputs[best] > worth * plan.goodputs[advice.best]:
            advice = replace(advice, best=best, clear=best, reason="resending", trial=None)
        return advice, plan.yields

    def _strongest(self, start_s: float, until_s: float, reason: str) -> Sequence[Decision]:
        self._index = 0
        self._clear.clear()
        return [Decision(self.ladder[0].name, start_s, until_s, reason=reason)]

    def _step(self, now_s: float, advice: Advice) -> tuple[int, str]:
        self._index = min(max(self._index, self._long_clear(now_s, advice.clear)), advice.best)
        if advice.trial is not None:
            return advice.trial, "trial"
        return self._index, advice.reason if self._index == advice.best else "waiting to step up"

    def _long_clear(self, now_s: float, clear: int) -> int:
        """The fastest rung that has been clear, hysteresis included, throughout the hold."""
        self._clear.append((now_s, clear))
        since_s = now_s - self._margin.hold_s + 1e-9
        while len(self._clear) > 1 and self._clear[1][0] <= since_s:
            self._clear.popleft()
        return min(index for _, index in self._clear) if self._clear[0][0] <= since_s else 0
