"""What a user may tell the controller."""

from collections.abc import Callable
from dataclasses import dataclass

from .._checks import number, one_of
from ._predictors import PREDICTORS, Predictor

OBJECTIVES = ("loss", "goodput")


class Default(float):
    """A number that the user did not give."""


def is_given(setting: float) -> bool:
    return not isinstance(setting, Default)


@dataclass(frozen=True, kw_only=True)
class ControlSettings:
    """docs/reference/controller.md explains each setting."""

    #: "loss" or "goodput". None is "goodput" if losses are resent and no target is given.
    objective: str | None = None
    target_fer: float = Default(3e-4)
    #: None lets the margin set itself, to serve the objective.
    margin_db: float | None = None
    #: A self-setting margin uses these two only if they are given.
    hysteresis_db: float = Default(0.15)
    hold_s: float = Default(0.3)
    #: A name from PREDICTORS, or a callable that makes one.
    predictor: str | Callable[[], Predictor] = "auto"
    #: "esn0" for the deframer's estimate, or "errors" for its counts of corrected bits.
    measure: str = "esn0"
    #: Acts only behind a simulated ReturnPath, since nothing else decides without a report.
    silence_s: float = 2.0

    def __post_init__(self) -> None:
        if self.objective is not None:
            object.__setattr__(self, "objective", one_of("objective", self.objective, OBJECTIVES))
        if self.margin_db is not None:
            number("margin_db", self.margin_db, -20, 60)
        number("target_fer", self.target_fer, 1e-6, 0.5)
        number("hysteresis_db", self.hysteresis_db, 0, 30)
        number("hold_s", self.hold_s, 0, 3600)
        number("silence_s", self.silence_s, 0)
        object.__setattr__(self, "measure", one_of("measure", self.measure, ("esn0", "errors")))
        if not callable(self.predictor):
            object.__setattr__(self, "predictor", one_of("predictor", self.predictor, PREDICTORS))


def objective_of(settings: ControlSettings, resent: bool) -> str:
    """The objective in force, on a link whose losses are or are not resent."""
    by_default = "goodput" if resent and not is_given(settings.target_fer) else "loss"
    return settings.objective or by_default
