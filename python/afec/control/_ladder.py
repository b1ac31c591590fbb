"""The rungs that a link may use, and when."""

import copy
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from .._checks import did_you_mean, number, whole
from .._link import DEFAULT_FRAME_SYMBOLS, RungInfo, describe_rung, modulations
from .._rung_names import RungName
from .._text import aligned
from ._loss_curve import LossCurve
from ._thresholds import curve_of, ready_curve, shipped_curves

#: For each step of about 0.65 dB, the modulation and the rate of long_ldpc that carry the most.
_DEFAULT_RATES = {
    "bpsk": "1/6 23/120 2/9",
    "qpsk": "2/15 19/120 2/11 5/24 7/30 4/15 3/10 27/80 3/8 5/12 5/11 1/2 6/11 3/5 9/14 11/16",
    "16qam": "23/60 5/12 5/11 59/120 8/15 4/7 49/80 13/20",
    "64nuqam": "11/24 39/80 25/48 5/9 7/12 8/13 9/14 27/40 7/10",
    "256nuqam": "5/9 7/12 3/5 49/80 7/11 53/80 11/16 5/7 59/80 91/120 31/40",
    "256qam": "4/5 33/40 11/13 13/15 8/9 10/11 13/14",
}
_DEFAULT = [
    f"{modulation}:long_ldpc(rate={rate})"
    for modulation, rates in _DEFAULT_RATES.items()
    for rate in rates.split()
]

LADDERS = MappingProxyType(
    {
        "default": ",".join(_DEFAULT),
        "qpsk": "bpsk:turbo14,bpsk:turbo13,qpsk:turbo14,qpsk:turbo13,qpsk:turbo12,"
        "qpsk:turbo23,qpsk:turbo34,qpsk:turbo78,qpsk:h6357,qpsk:none",
        "hamming": "qpsk:h74,qpsk:h6357",
        "khan": "qpsk:golay2x,qpsk:g2412",
        "satorius-conv": "qpsk:v47,qpsk:v27",
        "satorius-turbo": "qpsk:turbo14,qpsk:turbo12",
        "satorius-turbo78": "qpsk:turbo14,qpsk:turbo78",
        "block": "bpsk:golay2x,qpsk:golay2x,qpsk:g2412,qpsk:rs8,qpsk:h6357,qpsk:none",
    }
)


@dataclass(frozen=True)
class Rung:
    """A modulation and code, such as "qpsk:g2412", with its figures for one frame length."""

    name: str
    #: The Es/N0 from which it is used: unless given, where it loses 1 frame in 1,000.
    threshold_db: float
    #: Payload bits for each symbol sent, all overhead counted.
    bits_per_symbol: float
    curve: LossCurve = field(repr=False)

    @property
    def code(self) -> str:
        return RungName.of(self.name).code

    @property
    def modulation(self) -> str:
        return RungName.of(self.name).modulation


class Ladder:
    """Rungs from the strongest to the fastest.

    `rungs` is a name from LADDERS, or rungs in any order, in a list or between commas. A
    rung may carry its own threshold in dB, as in "qpsk:g2412@7.5". One that is no faster
    than a rung with a lower threshold would never be chosen, and is left out with a warning.
    The default ladder silently leaves out those too, and any for which a frame is too short.
    """

    def __init__(
        self,
        rungs: str | Iterable[str] = "default",
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        soft: bool = True,
    ) -> None:
        self.frame_symbols = whole("frame_symbols", frame_symbols)
        self.soft = soft
        entries = _entries(rungs) if isinstance(rungs, str) else list(rungs)
        if not 1 <= len(entries) <= 256:
            raise ValueError(f"a ladder needs from 1 to 256 rungs, not {len(entries)}")

        is_default = entries == _DEFAULT
        if is_default:
            entries = [entry for entry in entries if _fits(entry, frame_symbols)] or entries
        self._rungs = tuple(undominated(parse_rungs(entries, frame_symbols, soft), is_default))
        self.thresholds_db = tuple(rung.threshold_db for rung in self._rungs)

    def index(self, esn0_db: float) -> int:
        """The fastest rung whose threshold is met, or else the strongest."""
        return max(bisect_right(self.thresholds_db, esn0_db) - 1, 0)

    def canonical(self, rung: str) -> str:
        """The name by which the transmitter knows a rung, which need not be on the ladder."""
        return describe_rung(rung, self.frame_symbols).name

    def modulation_of(self, rung: str) -> str:
        return RungName.of(rung).modulation

    @property
    def codes(self) -> Sequence[str]:
        """The code strings, as a deframer takes them."""
        return list(dict.fromkeys(rung.code for rung in self))

    def __len__(self) -> int:
        return len(self._rungs)

    def __getitem__(self, index: int) -> Rung:
        return self._rungs[index]

    def __iter__(self) -> Iterator[Rung]:
        return iter(self._rungs)

    def __repr__(self) -> str:
        rungs = ",".join(f"{rung.name}@{rung.threshold_db:.2f}" for rung in self)
        return f"Ladder({rungs!r}, {self.frame_symbols})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython and Jupyter show."""
        rows = [(r.name, f"{r.threshold_db:.2f}", f"{r.bits_per_symbol:.3f}") for r in self]
        printer.text(aligned([("rung", "threshold, dB", "bits a symbol"), *rows]))


def subset(ladder: Ladder, rungs: Sequence[Rung]) -> Ladder:
    """The ladder with only these of its rungs."""
    if len(rungs) == len(ladder):
        return ladder
    fewer = copy.copy(ladder)
    fewer._rungs, fewer.thresholds_db = tuple(rungs), tuple(rung.threshold_db for rung in rungs)
    return fewer


def parse_rungs(
    entries: Iterable[str], frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool = True
) -> list[Rung]:
    parsed = [_parse(entry, frame_symbols) for entry in entries]  # all, before any is measured
    _check_distinct(info for info, _ in parsed)
    rungs = []
    for info, threshold_db in parsed:
        if threshold_db is None:
            curve = curve_of(info, frame_symbols, soft)
            threshold_db = curve.threshold_db
        else:
            shape = ready_curve(info, frame_symbols, soft) or shipped_curves()["qpsk:v27"]
            curve = shape.moved_to(threshold_db)
        rungs.append(Rung(info.name, threshold_db, 8 * info.capacity / frame_symbols, curve))
    return rungs


def undominated(rungs: Iterable[Rung], quietly: bool) -> list[Rung]:
    """In rising order, without those that are no faster than one with a lower threshold."""
    kept: list[Rung] = []
    for rung in sorted(rungs, key=lambda rung: (rung.threshold_db, -rung.bits_per_symbol)):
        if not kept or rung.bits_per_symbol > kept[-1].bits_per_symbol:
            kept.append(rung)
        elif not quietly:
            reason = f"{kept[-1].name} is as fast and needs no more Es/N0"
            warnings.warn(f"{rung.name} is left out of the ladder: {reason}", stacklevel=3)
    return kept


def _entries(text: str) -> list[str]:
    text = LADDERS.get(text.strip().lower(), text)
    if ":" not in text:
        raise ValueError(
            f"unknown ladder {text!r:.60}{did_you_mean(text, LADDERS)}; "
            f"name one of {', '.join(LADDERS)}, "
            "or list rungs such as bpsk:g2412,qpsk:h74"
        )
    return split_rungs(text)


def split_rungs(text: str) -> list[str]:
    """Cuts at the commas that are not between a code's options."""
    return [entry for entry in re.split(r",(?![^(),]*=)", text) if entry.strip()]


def check_distinct(codes: Iterable[str], frame_symbols: int) -> None:
    # The densest modulation has room for every code.
    _check_distinct(describe_rung(f"256qam:{code}", frame_symbols) for code in codes)


def _check_distinct(rungs: Iterable[RungInfo]) -> None:
    """Refuses two codes that a frame's header names alike: a receiver would use only one."""
    codes: dict[str, str] = {}
    for rung in rungs:
        if (first := codes.setdefault(rung.wire_name, rung.code)) != rung.code:
            raise ValueError(
                f"{first} and {rung.code} differ only in decoder options or a file's name, which "
                "a frame does not carry; write both alike"
            )


def _fits(rung: str, frame_symbols: int) -> bool:
    try:
        return describe_rung(rung, frame_symbols).capacity > 0
    except ValueError:
        return False


def _parse(entry: str, frame_symbols: int) -> tuple[RungInfo, float | None]:
    name, at, threshold = entry.partition("@")
    modulation, _, code = "".join(name.lower().split()).partition(":")
    if (
        code
        and modulation not in modulations()
        and (guess := did_you_mean(modulation, modulations()))
    ):
        raise ValueError(
            f"unknown rung {name!r:.60}{guess}; the modulations are {', '.join(modulations())}"
        )
    info = describe_rung(name, frame_symbols)
    if info.warning:
        warnings.warn(info.warning, stacklevel=1)
    try:
        return info, number("", float(threshold), -50, 100) if at else None
    except ValueError:
        raise ValueError(
            f"the threshold of {info.name} must be from -50 to 100 dB, not {threshold!r:.40}"
        ) from None
