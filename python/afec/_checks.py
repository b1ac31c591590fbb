"""Checks on settings, with errors that name the value."""

import difflib
import math
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value`, if it is a finite number from `low` to `high`."""
    value = value.item() if isinstance(value, np.generic) else value
    is_real = isinstance(value, int | float) and not isinstance(value, bool)
    if is_real and max(float(low), -1e300) <= value <= min(float(high), 1e300):
        return float(value)
    bounds = f" from {low:g} to {high:g}" if high < math.inf else f" of {low:g} or more"
    raise ValueError(
        f"{name} must be a number{bounds if low > -math.inf else ''}, not {value!r:.40}"
    )


def whole(name: str, value: object, low: int = 0, high: int = 2**63 - 1) -> int:
    """`value`, if it is a whole number from `low` to `high`."""
    if (
        isinstance(value, int | np.integer)
        and not isinstance(value, bool)
        and low <= int(value) <= high
    ):
        return int(value)
    raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r:.40}")


def count(name: str, value: float, low: float, high: float) -> int:
    """As `whole`, but it may be a float such as 1e8."""
    is_whole = isinstance(value, float) and value.is_integer()
    return whole(name, int(value) if is_whole else value, int(low), int(high))


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value.lower() in choices:
        return value.lower()
    raise ValueError(
        f"{name} must be one of {', '.join(choices)}, not {value!r:.40}"
        + did_you_mean(value, choices)
    )


def did_you_mean(word: object, names: Iterable[str]) -> str:
    """The nearest name as " (did you mean x?)", or nothing if none is near."""
    known = {name.lower().lstrip("-"): name for name in names}
    typed = str(word)[:80].lower().lstrip("-")
    # A name may also be cut short or run on, as --frequency is for --freq.
    near = (
        difflib.get_close_matches(typed, known, 1, 0.8)
        or [n for n in known if min(len(n), len(typed)) > 2 and (n in typed or typed in n)]
        or difflib.get_close_matches(typed, known, 1, 0.65)
    )
    return f" (did you mean {known[near[0]]}?)" if near else ""
