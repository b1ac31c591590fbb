"""Policies: from reports to rungs."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Protocol

import numpy as np

from .._channel import Fade
from .._checks import number, one_of
from ._error_meter import ErrorMeter
from ._ladder import Ladder
from ._margin import FixedMargin, Margin, SelfSettingMargin
from ._messages import Decision, Report
from ._predictors import PREDICTORS, Predictor

#: What a predictor is told, in dB, when not even a header was heard.
_UNHEARD = (-11.0, 2.0)


class Policy(Protocol):
    """Any object with these methods can decide for a controller."""

    def restart(self) -> None:
        """Forgets the past, because another receiver, with another clock, is reporting."""

    def observe(self, report: Report) -> None:
        """Takes a report that is newer than all before it."""

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        """Decisions, in order, that together cover the time from `start_s` to `until_s`."""


@dataclass(frozen=True, kw_only=True)
class ControlSettings:
    """docs/controller.md explains each setting."""

    #: None lets the margin set itself to meet `target_fer`.
    margin_db: float | None = None
    target_fer: float = 3e-4
    hysteresis_db: float = 0.15
    hold_s: float = 0.3
    #: A name from PREDICTORS, or a callable that makes one.
    predictor: str | Callable[[], Predictor] = "kalman"
    #: "esn0" for the deframer's estimate, or "errors" for its counts of corrected bits.
    measure: str = "esn0"
    #: Acts only behind a simulated ReturnPath, since nothing else decides without a report.
    silence_s: float = 2.0

    def __post_init__(self) -> None:
        if self.margin_db is not None:
            number("margin_db", self.margin_db, -20, 60)
        number("target_fer", self.target_fer, 1e-6, 0.5)
        number("hysteresis_db", self.hysteresis_db, 0, 30)
        number("hold_s", self.hold_s, 0, 3600)
        number("silence_s", self.silence_s, 0)
        object.__setattr__(self, "measure", one_of("measure", self.measure, ("esn0", "errors")))
        if not callable(self.predictor):
            object.__setattr__(self, "predictor", one_of("predictor", self.predictor, PREDICTORS))


class AdaptivePolicy:
    """Chooses the fastest rung whose threshold the predicted Es/N0 clears by the margin.

    It steps down at once. It steps up only to a rung that has been clear by a further
    `hysteresis_db` for `hold_s`. Without a signal, or without news, it takes the strongest.
    """

    def __init__(self, ladder: Ladder, settings: ControlSettings | None = None) -> None:
        self.ladder = ladder
        self.settings = settings or ControlSettings()
        self.restart()

    def restart(self) -> None:
        s = self.settings
        self.predictor = (s.predictor if callable(s.predictor) else PREDICTORS[s.predictor])()
        self.set_margin_db(s.margin_db)
        self._meter = ErrorMeter(self.ladder) if s.measure == "errors" else None
        self._heard_s = self._measured_s = -math.inf
        self._index = 0
        self._unchecked: deque[Decision] = deque(maxlen=100_000)
        self._clear: deque[tuple[float, int]] = deque()

    def set_margin_db(self, margin_db: float | None) -> None:
        self.settings = replace(self.settings, margin_db=margin_db)
        self._margin: Margin = (
            SelfSettingMargin(self.ladder, self.settings.target_fer, self.settings.hysteresis_db)
            if margin_db is None
            else FixedMargin(self.ladder, margin_db)
        )

    def observe(self, report: Report) -> None:
        if not report.frames:
            return
        reading = self._read(report)
        time_s = report.measured_s
        if time_s is None or time_s <= self._measured_s:  # a predictor's times must ascend
            time_s = max(report.time_s, self._measured_s)
        self._measured_s = time_s
        self.predictor.observe(time_s, *(reading or _UNHEARD))
        self._heard_s = report.time_s if reading else -math.inf

        while self._unchecked and self._unchecked[0].until_s <= time_s:
            self._unchecked.popleft()
        if reading and self._unchecked:
            made = self._unchecked[0]
            if made.time_s <= time_s and made.predicted_db is not None:
                self._margin.learn(made.predicted_db, reading[0], report)

    def _read(self, report: Report) -> tuple[float, float] | None:
        if self._meter:
            return self._meter.measure(report)
        return None if report.esn0_db is None else (report.esn0_db, report.esn0_error_db or 0.0)

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        predicted_db = math.nan
        if now_s - self._heard_s <= self.settings.silence_s:
            predicted_db = min(self.predictor.predict(start_s), self.predictor.predict(until_s))
        if not math.isfinite(predicted_db):
            self._index = 0
            self._clear.clear()
            return [Decision(self.ladder[0].name, start_s, until_s)]

        margins_db = self._margin.margins_db
        room_db = list(map(float, predicted_db - margins_db - self.ladder.thresholds_db))[1:]
        clear = sum(room >= self.settings.hysteresis_db for room in room_db)
        met = sum(room >= 0 for room in room_db)
        self._index = min(max(self._index, self._long_clear(now_s, clear)), met)
        margin_db = float(margins_db[self._index])
        decision = Decision(
            self.ladder[self._index].name, start_s, until_s, float(predicted_db), margin_db
        )
        self._unchecked.append(decision)
        return [decision]

    def _long_clear(self, now_s: float, clear: int) -> int:
        """The fastest rung that has been clear, hysteresis included, throughout the hold."""
        self._clear.append((now_s, clear))
        since_s = now_s - self.settings.hold_s + 1e-9
        while len(self._clear) > 1 and self._clear[1][0] <= since_s:
            self._clear.popleft()
        return min(index for _, index in self._clear) if self._clear[0][0] <= since_s else 0


class OraclePolicy:
    """A bound for simulations: it knows each frame's true Es/N0, and keeps no margin."""

    def __init__(self, ladder: Ladder, fade: Fade, esn0_db: float, symbol_rate: float) -> None:
        self._ladder, self._fade, self._esn0_db = ladder, fade, esn0_db
        self._frame_s = ladder.frame_symbols / symbol_rate

    def restart(self) -> None:
        pass

    def observe(self, report: Report) -> None:
        pass

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        first, end = (math.ceil(t / self._frame_s - 1e-4) for t in (start_s, until_s))
        truth = true_esn0_db(self._fade, self._esn0_db, self._frame_s, first, end)
        decisions = []
        for index, run in groupby(map(self._ladder.index, truth)):
            start, first = first, first + len(list(run))
            name = self._ladder[index].name
            decisions.append(Decision(name, start * self._frame_s, first * self._frame_s))
        return decisions


def true_esn0_db(fade: Fade, clear_db: float, frame_s: float, first: int, end: int) -> list[float]:
    """The true Es/N0 of each frame from `first` until `end`, from its mean received power."""
    times_s = (np.arange(first, end)[:, None] + np.arange(0.125, 1, 0.25)) * frame_s
    power = np.abs(fade.gain(times_s.ravel())).reshape(times_s.shape) ** 2
    return list(clear_db + 10 * np.log10(np.maximum(power.mean(axis=1), 1e-30)))
