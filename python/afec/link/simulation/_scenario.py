"""What a simulated link is made of."""

import math
from dataclasses import dataclass, field

from ..._channel import Fade
from ..._checks import did_you_mean, number, whole
from ..._link import describe_rung
from ...control import ControlSettings, Ladder, ReturnPath
from ...control._settings import default_latency_s, objective_of
from ._impairments import Impairments, carrier_reach_hz, spur_hz

#: The filters and the synchroniser can hold back the frame after the one being reported on.
_PIPELINE_FRAMES = 2
#: Half of the signal's bandwidth, in symbol rates, at the default roll-off.
_HALF_BAND = (1 + 0.35) / 2
_MOST_SAMPLES_PER_SYMBOL = 64


@dataclass(frozen=True, kw_only=True)
class Loopback:
    """A scenario. docs/reference/loopback.md explains each setting."""

    fade: Fade
    esn0_db: float = 16.0
    ladder: Ladder = field(default_factory=Ladder)
    #: "adaptive", "oracle", or a rung to hold.
    mode: str = "adaptive"
    control: ControlSettings = field(default_factory=ControlSettings)
    return_path: ReturnPath = field(default_factory=ReturnPath)
    #: None is 0.25 s, or what the receiver needs of long frames.
    delay_s: float | None = None
    #: None runs until the input has been sent.
    duration_s: float | None = None
    symbol_rate: float = 250e3
    #: None is 10 a second, or one for each frame if that is fewer.
    report_rate: float | None = None
    ideal_sync: bool = False
    impairments: Impairments = field(default_factory=Impairments)
    #: None takes the fewest that the impairments need.
    samples_per_symbol: int | None = None
    #: None is 1 s if the link adapts, and otherwise 0.
    latency_s: float | None = None
    reliable: bool = False
    time_limit_s: float = 120.0
    seed: int = 0

    def __post_init__(self) -> None:
        number("the Es/N0", self.esn0_db, -100, 100)
        number("the symbol rate", self.symbol_rate, 1, 1e10)
        if self.report_rate is not None:
            number("the report rate", self.report_rate, 0.01)
        delay_s = number("the delay", loop_delay_s(self), 0, 3600)
        number("the latency", self.latency_s or 0, 0, 3600)
        number("the time limit", self.time_limit_s, 1e-3, 1e9)
        whole("the seed", self.seed)
        if not isinstance(self.impairments, Impairments):
            raise TypeError(f"impairments must be an Impairments, not {self.impairments!r:.40}")
        if self.duration_s is not None:
            number("the duration", self.duration_s, 1e-6, 1e9)
        object.__setattr__(self, "mode", self._canonical_mode())

        if self.ideal_sync and (self.impairments.to_dict() or self.samples_per_symbol):
            raise ValueError(
                "ideal sync has no samples, so no offset or other impairment; drop one or the other"
            )
        self.impairments.check_band(samples_per_symbol(self) * self.symbol_rate)
        if not self.ideal_sync and delay_s < _PIPELINE_FRAMES * self.frame_s:
            raise ValueError(
                f"a delay of {delay_s:g} s is shorter than the {_PIPELINE_FRAMES} frames "
                f"({_PIPELINE_FRAMES * self.frame_s:g} s) that the receiver's pipeline holds; "
                "lengthen it, raise the symbol rate, or use ideal sync"
            )

    def _canonical_mode(self) -> str:
        if self.mode.lower() in ("adaptive", "oracle"):
            return self.mode.lower()
        if ":" not in self.mode:
            guess = did_you_mean(self.mode, ("adaptive", "oracle"))
            raise ValueError(
                f"unknown mode {self.mode!r:.60}{guess}; "
                "use adaptive, oracle or a rung such as qpsk:g2412"
            )
        return describe_rung(self.mode, self.ladder.frame_symbols).name

    @property
    def frame_s(self) -> float:
        return self.ladder.frame_symbols / self.symbol_rate

    @property
    def fixed_rung(self) -> str | None:
        return self.mode if ":" in self.mode else None


def loop_delay_s(s: Loopback) -> float:
    pipeline_s = 0 if s.ideal_sync else _PIPELINE_FRAMES * s.frame_s
    return max(0.25, pipeline_s) if s.delay_s is None else s.delay_s


def latency_s(s: Loopback) -> float:
    """That in force. A reliable stream has none."""
    usual_s = default_latency_s(round_s(s)) if s.mode == "adaptive" else 0.0
    return 0.0 if s.reliable else usual_s if s.latency_s is None else s.latency_s


def round_s(s: Loopback) -> float:
    """From sending a word to topping it up, at the longest."""
    return math.inf if s.return_path.loss == 1 else loop_delay_s(s) + 1 / report_rate(s)


def report_rate(s: Loopback) -> float:
    return s.report_rate or min(10.0, 1 / s.frame_s)


def samples_per_symbol(s: Loopback) -> int:
    """Enough for the band to hold the whole signal and each spur."""
    impairments = s.impairments
    reach_hz = max(carrier_reach_hz(impairments) + _HALF_BAND * s.symbol_rate, spur_hz(impairments))
    needed = 2 * reach_hz / s.symbol_rate
    most = _MOST_SAMPLES_PER_SYMBOL
    if s.samples_per_symbol is not None:
        most = whole("the samples per symbol", s.samples_per_symbol, 2, most)
    if needed > most:
        raise ValueError(
            f"the carrier offset or a spur needs a band of +-{reach_hz:g} Hz, and {most} samples a "
            f"symbol give +-{most * s.symbol_rate / 2:g} Hz"
        )
    # An amplifier's third-order products are three times as wide, and would fold into the signal.
    return s.samples_per_symbol or max(math.ceil(needed), 4 if impairments.amplifier else 2)


def frame_limit(s: Loopback) -> int:
    """The frames in the duration, or 0 if there is none."""
    return 0 if s.duration_s is None else math.ceil(s.duration_s / s.frame_s - 1e-9)


def objective(s: Loopback) -> str:
    return objective_of(s.control, resent=s.reliable)
