"""Ladders for a modem that is not ours: of bare codes, or of options that the user labels."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .._checks import did_you_mean, number, whole
from .._codes import Codec
from .._link import DEFAULT_FRAME_SYMBOLS
from ._ladder import LADDERS, Ladder, Rung, parse_rungs, split_rungs, undominated
from ._thresholds import shipped_curves


class Option(NamedTuple):
    """One setting of the user's modem, such as an MCS."""

    label: str
    #: In any unit, since only the ratios between options matter.
    rate: float
    #: The SNR at which it loses 1 packet in 1,000, as the modem measures SNR.
    threshold_db: float


Entries = str | Iterable[str | tuple[str, float, float]]

_OPTION = re.compile(r"([^=(),]+)=([^=(),@]+)@([^=(),@]+)")


class OwnLadder(Ladder):
    """Rungs that go by the names given."""

    def __init__(self, rungs: Iterable[Rung], frame_symbols: int, soft: bool) -> None:
        self.frame_symbols, self.soft = frame_symbols, soft
        self._rungs = tuple(undominated(rungs, quietly=False))
        whole("the number of rungs", len(self._rungs), 1, 256)
        self.thresholds_db = tuple(rung.threshold_db for rung in self._rungs)

    def modulation_of(self, rung: str) -> str:
        """Bit errors are read as the Es/N0 at which BPSK makes as many."""
        return "bpsk"


class CodeLadder(OwnLadder):
    """Codes such as "h74" or "g2412@4", with the loss curves that they have on BPSK."""

    def __init__(self, entries: list[str], frame_symbols: int, soft: bool) -> None:
        codecs = [Codec(entry.partition("@")[0]) for entry in entries]
        on_bpsk = parse_rungs([f"bpsk:{entry}" for entry in entries], frame_symbols, soft)
        rungs = [
            replace(rung, name=codec.name, bits_per_symbol=codec.rate)
            for rung, codec in zip(on_bpsk, codecs, strict=True)
        ]
        super().__init__(rungs, frame_symbols, soft)

    def canonical(self, rung: str) -> str:
        return Codec(rung).name

    @property
    def codes(self) -> list[str]:
        return [rung.name for rung in self]


class OptionLadder(OwnLadder):
    """Their loss curves are taken to fall as a convolutional code's does."""

    def __init__(self, options: list[Option], frame_symbols: int, soft: bool) -> None:
        self._labels = [option.label for option in options]
        fastest, shape = max(option.rate for option in options), shipped_curves()["qpsk:v27"]
        rungs = [Rung(label, db, rate / fastest, shape.moved_to(db)) for label, rate, db in options]
        super().__init__(rungs, frame_symbols, soft)

    def canonical(self, rung: str) -> str:
        if rung not in self._labels:
            raise ValueError(f"{rung!r:.60} is not one of {', '.join(self._labels)}")
        return rung


def any_ladder(
    entries: Entries, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool | None = None
) -> Ladder:
    """Our rungs, bare codes or labelled options. Unless told, only ours are decoded softly."""
    listed = _listed(entries)
    if options := _options(listed):
        return OptionLadder(options, frame_symbols, bool(soft))
    names = [str(entry) for entry in listed]
    if _are_bare_codes(names):
        return CodeLadder(names, frame_symbols, bool(soft))
    return Ladder(names, frame_symbols, soft is not False)


def check_ladder(
    entries: Entries, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, rung: str = "auto"
) -> bool:
    """Raises ValueError for a bad ladder, or a `rung` that it cannot hold. It measures nothing."""
    listed = _listed(entries)
    if isinstance(entries, str) and entries.strip().lower() in LADDERS:
        listed = _listed("qpsk")
    if not _options(listed):
        listed = [entry if "@" in entry else f"{entry}@0" for entry in listed]
    with warnings.catch_warnings(action="ignore"):  # of rungs left out for those thresholds
        ladder = any_ladder(listed, frame_symbols, soft=True)
    return rung.lower() in ("", "auto") or bool(ladder.canonical(rung))


def _listed(entries: Entries) -> list[str | tuple[str, float, float]]:
    if not isinstance(entries, str):
        return list(entries)
    text = LADDERS.get(entries.strip().lower(), entries)
    is_labelled = any(_OPTION.fullmatch(part) for part in text.split(","))
    return [
        part for part in (text.split(",") if is_labelled else split_rungs(text)) if part.strip()
    ]


def _are_bare_codes(names: list[str]) -> bool:
    bare = [name for name in names if ":" not in name]
    if bare and len(bare) < len(names):
        raise ValueError(f"{bare[0]!r:.60} lacks a modulation, which the ladder's other rungs have")
    if len(bare) == 1:
        name = bare[0].partition("@")[0]
        try:
            Codec(name)
        except ValueError as error:
            raise ValueError(
                f"unknown ladder {name!r:.60}{did_you_mean(name, LADDERS)}; "
                f"name one of {', '.join(LADDERS)}, or list rungs "
                f"such as bpsk:g2412,qpsk:h74 or codes such as g2412,h74 ({error})"
            ) from None
    return bool(bare)


def _options(entries: list[str | tuple[str, float, float]]) -> list[Option]:
    """None, unless the entries are labelled options."""
    if all(isinstance(entry, str) and not _OPTION.fullmatch(entry) for entry in entries):
        return []
    options = [_option(entry) for entry in entries]
    labels = [option.label for option in options]
    for label in labels:
        if label.lower() in ("", "auto") or labels.count(label) > 1:
            raise ValueError(
                f"each option needs a label of its own, other than auto: {label!r:.60}"
            )
    return options


def _option(entry: str | tuple[str, float, float]) -> Option:
    try:
        if isinstance(entry, str):
            label, rate_text, threshold = re.split("[=@]", entry)
            entry = label.strip(), float(Fraction(rate_text)), float(threshold)
        label, rate, threshold_db = entry
    except (ArithmeticError, TypeError, ValueError):
        raise ValueError(
            f"an option is a label, a rate and a threshold, as in slow=1/2@4, not {entry!r:.60}"
        ) from None
    return Option(
        str(label),
        number(f"the rate of {label}", rate, 1e-9, 1e15),
        number(f"the threshold of {label}", threshold_db, -50, 100),
    )
