"""What a radio and its path do to a signal, besides fading and noise."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from ..._checks import number, one_of

AMPLIFIERS = ("saleh", "rapp")
#: DVB-S2's "typical" mask for a consumer's LNB and tuner, as (offset in Hz, dBc/Hz).
DVBS2_PHASE_NOISE = ((1e2, -25.0), (1e3, -50.0), (1e4, -73.0), (1e5, -93.0), (1e6, -103.0))

#: A satellite 550 km overhead covers its own height in about this time.
_PASS_TIME_S = 75.0
_CLOSEST_S = 60.0
_LEVEL = ("level_db", -100, 60)


@dataclass(frozen=True, kw_only=True, repr=False)
class Impairments:
    """Each is off by default. docs/reference/channels.md gives the formulas.

    Levels are in dB against the signal's mean power under a clear sky.
    """

    #: "saleh" or "rapp". The mean input power is `backoff_db` below the one that saturates it.
    amplifier: str | None = None
    backoff_db: float = 6.0
    clock_offset_ppm: float = 0.0
    #: Each is (level_db, delay_symbols[, phase_deg]). A negative delay comes early.
    echoes: Sequence[Sequence[float]] = ()
    carrier_offset_hz: float = 0.0
    #: (greatest_hz[, rate_hz_per_s[, closest_s]]): the Doppler shift of a satellite's pass.
    doppler_pass: Sequence[float] | None = None
    #: Each is (level_db, offset_hz).
    spurs: Sequence[Sequence[float]] = ()
    #: (level_db, length_s, period_s)
    bursts: Sequence[float] | None = None
    #: "dvbs2", or a mask of (offset_hz, dBc/Hz) points.
    phase_noise: str | Sequence[Sequence[float]] | None = None
    swap_iq: bool = False
    #: (gain_db, phase_deg)
    iq_imbalance: Sequence[float] | None = None

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "backoff_db": number("the back-off", self.backoff_db, -20, 60),
            "clock_offset_ppm": number("the clock offset", self.clock_offset_ppm, -1000, 1000),
            "carrier_offset_hz": number("the carrier offset", self.carrier_offset_hz),
            "echoes": tuple(map(_echo, _listed("echoes", self.echoes))),
            "spurs": tuple(map(_spur, _listed("spurs", self.spurs))),
        }
        for name, check in {
            "amplifier": lambda name: one_of("the amplifier", name, AMPLIFIERS),
            "doppler_pass": _doppler_pass,
            "bursts": _bursts,
            "phase_noise": _mask,
            "iq_imbalance": _iq_imbalance,
        }.items():
            if (value := getattr(self, name)) is not None:
                checked[name] = check(value)
        if self.swap_iq not in (False, True):
            raise ValueError(f"swap_iq must be True or False, not {self.swap_iq!r:.40}")
        for name, value in (checked | {"swap_iq": bool(self.swap_iq)}).items():
            object.__setattr__(self, name, value)

    def to_dict(self) -> dict[str, Any]:
        """The settings that are in use."""
        used = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name)}
        used.pop("backoff_db", None)
        return used | ({"backoff_db": self.backoff_db} if self.amplifier else {})

    def __repr__(self) -> str:
        return f"Impairments({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"

    def check_band(self, sample_rate: float) -> bool:
        """Raises ValueError if the carrier, a spur or the phase noise does not fit the samples."""
        number("the sample rate", sample_rate, 1e-3, 1e12)
        for name, offset_hz in (("the carrier", carrier_reach_hz(self)), ("a spur", spur_hz(self))):
            if offset_hz > sample_rate / 2:
                raise ValueError(
                    f"{name} is up to {offset_hz:g} Hz off, outside the sampled band of "
                    f"+-{sample_rate / 2:g} Hz; raise the sample rate"
                )
        if self.phase_noise and sample_rate > 1e6 * (lowest_hz := float(self.phase_noise[0][0])):
            raise ValueError(
                f"phase noise from {lowest_hz:g} Hz needs a sample rate of at most "
                f"{1e6 * lowest_hz:g} Hz; start the mask further out"
            )
        return True


def carrier_reach_hz(impairments: Impairments) -> float:
    """The furthest that the carrier gets from the middle of the band."""
    return abs(impairments.carrier_offset_hz) + (impairments.doppler_pass or [0])[0]


def spur_hz(impairments: Impairments) -> float:
    """How far out the furthest spur lies."""
    return max((abs(offset_hz) for _, offset_hz in impairments.spurs), default=0)


def _listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{name} must be a list, not {values!r:.40}")
    return list(values)


def _record(
    name: str, values: Any, *parts: tuple[str, float, float], optional: int = 0
) -> tuple[float, ...]:
    """Checks each value against its part's bounds. The last `optional` may be left out."""
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not len(parts) - optional <= len(given) <= len(parts):
        form = ", ".join(part[0] for part in parts)
        raise ValueError(f"{name} must be ({form}), not {values!r:.40}")
    return tuple(
        number(f"{part} of {name}", value, low, high)
        for value, (part, low, high) in zip(given, parts, strict=False)
    )


def _echo(values: Any) -> tuple[float, ...]:
    parts = _LEVEL, ("delay_symbols", -8, 1000), ("phase_deg", -360, 360)
    return (*_record("an echo", values, *parts, optional=1), 0.0)[:3]


def _spur(values: Any) -> tuple[float, ...]:
    return _record("a spur", values, _LEVEL, ("offset_hz", -math.inf, math.inf))


def _doppler_pass(values: Any) -> tuple[float, ...]:
    parts = ("greatest_hz", 1e-3, 1e9), ("rate_hz_per_s", 1e-3, 1e9), ("closest_s", -1e6, 1e6)
    given = _record("the Doppler pass", values, *parts, optional=2)
    return given + (given[0], max(given[0] / _PASS_TIME_S, 1e-3), _CLOSEST_S)[len(given) :]


def _bursts(values: Any) -> tuple[float, ...]:
    given = _record("the bursts", values, _LEVEL, ("length_s", 1e-12, 1e6), ("period_s", 0, 1e6))
    if given[1] > given[2]:
        raise ValueError(f"bursts of {given[1]:g} s are longer than their period of {given[2]:g} s")
    return given


def _iq_imbalance(values: Any) -> tuple[float, ...]:
    return _record("the I/Q imbalance", values, ("gain_db", -20, 20), ("phase_deg", -80, 80))


def _mask(points: Any) -> tuple[tuple[float, ...], ...]:
    if isinstance(points, str):
        one_of("a named mask of phase noise", points, ("dvbs2",))
        return DVBS2_PHASE_NOISE
    parts = ("offset_hz", 0.1, 1e12), ("dBc/Hz", -300, 0)
    mask = tuple(_record("a mask's point", p, *parts) for p in _listed("phase_noise", points))
    if not mask or any(a[0] >= b[0] for a, b in pairwise(mask)):
        raise ValueError("a mask of phase noise needs one or more points, with rising offsets")
    return mask
