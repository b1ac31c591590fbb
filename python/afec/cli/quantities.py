"""Numbers as people type them: 433.9M, 915MHz, 250 ms, 12dB, 1%."""

import argparse
import math
import re
from collections.abc import Mapping
from decimal import Decimal, DecimalException

_QUANTITY = re.compile(r"\s*+([-+]?(?>\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d++)?+)\s*+(\S*+)\s*")

#: There is no milli: GNU Radio reads 433.9m as a fraction of a hertz, and its user seldom means it.
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "g": 9, "G": 9}
_RATE_UNITS = ("", "hz", "s/s", "sps", "sym/s", "bd", "baud")


def _prefixed(units: tuple[str, ...], exponent: int = 0) -> dict[str, Decimal]:
    return {
        prefix + unit: Decimal(10) ** (power - exponent)
        for prefix, power in _PREFIXES.items()
        for unit in units
        if prefix or unit
    }


#: For each metavar that is a unit: an example, and what each suffix multiplies by.
_UNITS: dict[str, tuple[str, Mapping[str, Decimal | int]]] = {
    "HZ": ("250e3, 250k or 915MHz", _prefixed(_RATE_UNITS)),
    "GHZ": ("19.7 or 19.7GHz", _prefixed(("", "hz"), 9)),
    "S": (
        "0.25, 250ms or 2min",
        {"us": Decimal("1e-6"), "ms": Decimal("1e-3"), "s": 1, "min": 60, "h": 3600},
    ),
    "DB": ("-2.5 or 12dB", {"db": 1}),
    "PPM": ("-20 or 20ppm", {"ppm": 1}),
    "P": ("0.01 or 1%", {"%": Decimal("0.01")}),
    "PERCENT": ("99.9 or 99.9%", {"%": 1}),
    "DEG": ("45 or 45deg", {"deg": 1, "°": 1}),
    "M": ("1.2 or 1.2m", {"cm": Decimal("0.01"), "m": 1, "km": 1000}),
    "N": ("4, 1e6 or 250k", _prefixed(("",))),
}


def number(text: str, unit: str = "N") -> float:
    """An argparse type: a finite number. `unit` is the flag's metavar, such as HZ or FADE_S."""
    examples, suffixes = _UNITS.get(unit.rpartition("_")[2], _UNITS["N"])
    if match := _QUANTITY.fullmatch(text.replace("\N{MINUS SIGN}", "-")):
        digits, suffix = match.groups()
        # Only a prefix's case means anything.
        spelled = suffix[:1] + suffix[1:].lower()
        factor = suffixes.get(spelled, suffixes.get(suffix.lower())) if suffix else 1
        try:
            # In decimal, so that 433.9M is the very number that 433.9e6 is.
            if factor and math.isfinite(value := float(Decimal(digits) * factor)):
                return value
        except DecimalException:
            pass
        if spelled.startswith("m") and "M" + spelled[1:] in suffixes:
            raise argparse.ArgumentTypeError(
                f"{text!r:.40} could be milli or mega; write M for mega"
            )
    raise argparse.ArgumentTypeError(f"{text!r:.40} is not a number such as {examples}")
