"""Ladders for a modem that is not ours: of bare codes, or of options that the user labels."""

import re
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from .._checks import did_you_mean, number
from .._codes import Codec
from .._link import DEFAULT_FRAME_SYMBOLS
from ._frame_rungs import frame_rungs
from ._ladder import Ladder
from ._ladder_text import LADDERS, ladder_entries, split_outside, split_threshold
from ._rung import Rung
from ._thresholds import shipped_curves


class Option(NamedTuple):
    """One setting of the user's modem, such as an MCS."""

    label: str
    #: In any unit, since only the ratios between options matter.
    rate: float
    #: The SNR at which it loses 1 packet in 1,000, as the modem measures SNR.
    threshold_db: float


Entries = str | Iterable[str | tuple[str, float, float]]

_OPTION = re.compile(r"([^=(),]++)=([^=(),@]++)@([^=(),@]++)")


def _code_ladder(entries: list[str], frame_symbols: int, soft: bool) -> Ladder:
    """Codes such as "h74" or "g2412@4", with the loss curves that they have on BPSK."""
    codecs = [Codec(split_threshold(entry)[0]) for entry in entries]
    on_bpsk = frame_rungs([f"bpsk:{entry}" for entry in entries], frame_symbols, soft)
    rungs = [
        Rung(codec.name, rung.threshold_db, codec.rate, rung.curve, code=codec.name)
        for rung, codec in zip(on_bpsk, codecs, strict=True)
    ]
    return Ladder(rungs, frame_symbols, soft, _code_name)


def _code_name(code: str) -> str:
    return Codec(code).name


def _option_ladder(options: list[Option], frame_symbols: int, soft: bool) -> Ladder:
    """Their loss curves are taken to fall as a convolutional code's does."""
    fastest, shape = max(option.rate for option in options), shipped_curves()["qpsk:v27"]
    rungs = [Rung(label, db, rate / fastest, shape.moved_to(db)) for label, rate, db in options]
    return Ladder(rungs, frame_symbols, soft)


def any_ladder(
    entries: Entries, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool | None = None
) -> Ladder:
    """Our rungs, bare codes or labelled options. Unless told, only ours are decoded softly."""
    listed = _listed(entries)
    if options := _options(listed):
        return _option_ladder(options, frame_symbols, bool(soft))
    names = [str(entry) for entry in listed]
    if _are_bare_codes(names):
        return _code_ladder(names, frame_symbols, bool(soft))
    return Ladder(names, frame_symbols, soft is not False)


def check_ladder(
    entries: Entries, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, rung: str = "auto"
) -> bool:
    """Raises ValueError for a bad ladder, or a `rung` that it cannot hold. It measures nothing."""
    listed = _listed(entries)
    if isinstance(entries, str) and entries.strip().lower() in LADDERS:
        listed = _listed("qpsk")
    if not _options(listed):
        listed = [e if split_threshold(str(e))[1] is not None else f"{e}@0" for e in listed]
    with warnings.catch_warnings(action="ignore"):  # of rungs left out for those thresholds
        ladder = any_ladder(listed, frame_symbols, soft=True)
    return rung.lower() in ("", "auto") or bool(ladder.canonical(rung))


def _listed(entries: Entries) -> list[str | tuple[str, float, float]]:
    return list(ladder_entries(entries) if isinstance(entries, str) else entries)


def _are_bare_codes(names: list[str]) -> bool:
    bare = [name for name in names if len(split_outside(name, ":")) == 1]
    if bare and len(bare) < len(names):
        raise ValueError(f"{bare[0]!r:.60} lacks a modulation, which the ladder's other rungs have")
    if len(bare) == 1:
        name = split_threshold(bare[0])[0]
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
