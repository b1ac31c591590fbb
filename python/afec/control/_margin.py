"""The two ways from a prediction to a rung: a fixed margin, and one that sets itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ._forecast import Forecaster
from ._messages import Report
from ._objectives import LossBudget, best_rungs
from ._outer_loop import OuterLoop
from ._predictors import Predictor
from ._reading import Reading
from ._rung import Rung
from ._settings import FIXED_HOLD_S, FIXED_HYSTERESIS_DB, TARGET_FER, ControlSettings, objective_of


@dataclass(frozen=True)
class Outlook:
    """What a frame that is decided now may meet."""

    #: Rising levels of Es/N0, and the chance of each.
    levels_db: NDArray[np.float64]
    chances: NDArray[np.float64]
    #: Each rung's threshold, as this radio has shown it to be.
    thresholds_db: NDArray[np.float64]

    @property
    def deviation_db(self) -> float:
        errors_db = self.levels_db - self.chances @ self.levels_db
        return float(abs(self.chances @ errors_db**2) ** 0.5)


@dataclass(frozen=True)
class Advice:
    """The best rung, by its place in the ladder, before the hold has its say."""

    best: int
    #: The best if the channel were worse by the hysteresis. A step up goes no further.
    clear: int
    reason: str
    predicted_db: float
    #: Each rung's margin, and where it is known, its expected loss.
    margins_db: Sequence[float]
    losses: Sequence[float] | None = None
    #: A rung to use for this decision alone.
    trial: int | None = None
    outlook: Outlook | None = None


class Margin(Protocol):
    hold_s: float

    def learn(self, report: Report, reading: Reading) -> None: ...

    def advise(self, predictor: Predictor, start_s: float, until_s: float) -> Advice | None:
        """None if the predictor has no answer."""


class FixedMargin:
    """The fastest rung whose threshold the prediction clears by the margin."""

    def __init__(self, rungs: Sequence[Rung], margin_db: float, settings: ControlSettings) -> None:
        hold_s, hysteresis_db = settings.hold_s, settings.hysteresis_db
        self.hold_s = FIXED_HOLD_S if hold_s is None else hold_s
        self._hysteresis_db = FIXED_HYSTERESIS_DB if hysteresis_db is None else hysteresis_db
        self._needed_db = [rung.threshold_db + margin_db for rung in rungs[1:]]
        self._margins_db = [margin_db] * len(rungs)

    def learn(self, report: Report, reading: Reading) -> None:
        pass

    def advise(self, predictor: Predictor, start_s: float, until_s: float) -> Advice | None:
        predicted_db = min(predictor.predict(start_s), predictor.predict(until_s))
        if not np.isfinite(predicted_db):
            return None
        best, clear = (
            sum(needed_db <= level_db for needed_db in self._needed_db)
            for level_db in (predicted_db, predicted_db - self._hysteresis_db)
        )
        return Advice(best, clear, "fixed margin", predicted_db, self._margins_db)


class SelfSettingMargin:
    """The rung of best expected value, over the Es/N0 that may come.

    1. The forecaster gives the chance of each Es/N0.
    2. The loss curves, as the outer loop has moved them, turn that into each rung's loss.
    3. The objective sets a price on loss, and the rung of most value follows.
    """

    #: Under `goodput`, a step down costs about as much as losing this share of the frames.
    _STEP = 0.05

    def __init__(self, rungs: Sequence[Rung], settings: ControlSettings) -> None:
        self.hold_s = settings.hold_s or 0.0
        self._settings, self._resent, self._reports = settings, False, 0
        self._rates = np.array([rung.bits_per_symbol for rung in rungs])
        self._thresholds_db = np.array([rung.threshold_db for rung in rungs])
        low_db, high_db = rungs[0].threshold_db - 15, rungs[-1].threshold_db + 20
        self._step_db = max((high_db - low_db) / 2000, 0.04)
        self._levels_db = np.arange(low_db, high_db, self._step_db)
        self._forecaster = Forecaster(self._levels_db)
        self._outer = OuterLoop(rungs, self._levels_db)
        self._budget = LossBudget(self._rates, settings.target_fer or TARGET_FER)

    @property
    def _has_target(self) -> bool:
        return objective_of(self._settings, self._resent) == "loss"

    def learn(self, report: Report, reading: Reading) -> None:
        self._reports += 1
        self._resent |= report.receipt is not None and report.latency_s is None
        sure_db = self._forecaster.observe(reading)
        tolerated = 2 * self._budget.allowed if self._has_target else self._STEP
        stray = self._outer.learn(report, reading, sure_db, tolerated)
        too_weak = sum(share for db, share in reading.levels if db < self._thresholds_db[0])
        self._budget.count_outage(too_weak, stray / report.frames)

    def advise(self, predictor: Predictor, start_s: float, until_s: float) -> Advice | None:
        predicted_db = predictor.predict((start_s + until_s) / 2)
        if not np.isfinite(predicted_db):
            return None
        chances = self._forecaster.forecast(predicted_db, start_s, until_s)
        losses = self._outer.learned @ chances
        at_the_edge = chances[self._levels_db > self._thresholds_db[0] + 6].sum() < 0.01
        price = self._budget.price(start_s, losses, at_the_edge) if self._has_target else 0.0

        def choice(losses: NDArray[np.float64]) -> int:
            return int(best_rungs(self._rates, losses, price))

        best, clear = choice(losses), choice(self._outer.learned @ self._worse(chances))
        unraised = choice(self._outer.nominal @ chances) if self._outer.offsets_db.any() else best
        if best < unraised:
            reason = "faster rung failed"
        elif best < best_rungs(self._rates, losses, 0.0):
            reason = "loss target"
        else:
            reason = "most goodput"
        margins_db = (predicted_db - self._thresholds_db).tolist()
        trial = self._outer.trial(start_s, best + 1) if best < unraised else None
        outlook = Outlook(self._levels_db, chances, self._thresholds_db + self._outer.offsets_db)
        return Advice(
            best, clear, reason, predicted_db, margins_db, losses.tolist(), trial, outlook
        )

    def _worse(self, chances: NDArray[np.float64]) -> NDArray[np.float64]:
        """The same chances, of an Es/N0 that is lower by the hysteresis."""
        hysteresis_db = self._settings.hysteresis_db
        if hysteresis_db is None:  # just enough for noise not to move a steady link
            hysteresis_db = self._step_db + 1 / (self._reports + 3)
        steps = round(hysteresis_db / self._step_db)
        return np.concatenate([[chances[: steps + 1].sum()], chances[steps + 1 :], np.zeros(steps)])
