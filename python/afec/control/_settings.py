"""What a user may tell the controller."""

from collections.abc import Callable
from dataclasses import dataclass

from .._checks import number, one_of
from ._predictors import PREDICTORS, Predictor

OBJECTIVES = ("loss", "goodput")
#: How long data may take beyond the path's own delay, where the link adapts.
DEFAULT_LATENCY_S = 1.0
#: What holds where a setting is None. A self-setting margin has almost no hysteresis, and no hold.
TARGET_FER, FIXED_HYSTERESIS_DB, FIXED_HOLD_S = 3e-4, 0.15, 0.3
_BOUNDS = {
    "margin_db": (-20, 60),
    "target_fer": (1e-6, 0.5),
    "hysteresis_db": (0, 30),
    "hold_s": (0, 3600),
}


@dataclass(frozen=True, kw_only=True)
class ControlSettings:
    """docs/reference/controller.md explains each setting."""

    #: "loss" or "goodput". None is "goodput" if losses are resent and no target is given.
    objective: str | None = None
    target_fer: float | None = None
    #: None lets the margin set itself, to serve the objective.
    margin_db: float | None = None
    hysteresis_db: float | None = None
    hold_s: float | None = None
    #: A name from PREDICTORS, or a callable that makes one.
    predictor: str | Callable[[], Predictor] = "auto"
    #: "esn0" for the deframer's estimate, or "errors" for its counts of corrected bits.
    measure: str = "esn0"
    #: Acts only behind a simulated ReturnPath, since nothing else decides without a report.
    silence_s: float = 2.0

    def __post_init__(self) -> None:
        if self.objective is not None:
            object.__setattr__(self, "objective", one_of("objective", self.objective, OBJECTIVES))
        for name, bounds in _BOUNDS.items():
            if (value := getattr(self, name)) is not None:
                number(name, value, *bounds)
        number("silence_s", self.silence_s, 0)
        object.__setattr__(self, "measure", one_of("measure", self.measure, ("esn0", "errors")))
        if not callable(self.predictor):
            object.__setattr__(self, "predictor", one_of("predictor", self.predictor, PREDICTORS))


def objective_of(settings: ControlSettings, resent: bool) -> str:
    """The objective in force, on a link whose losses are or are not resent."""
    by_default = "goodput" if resent and settings.target_fer is None else "loss"
    return settings.objective or by_default


def default_latency_s(round_s: float) -> float:
    """None is spent if a word cannot be topped up in time, which takes `round_s`."""
    return DEFAULT_LATENCY_S if round_s <= DEFAULT_LATENCY_S else 0.0
