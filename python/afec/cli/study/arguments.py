"""How a study's keyword arguments become flags."""

import argparse
import inspect
import math
from collections.abc import Callable
from typing import Any

from ..common import number

_MOST_VALUES = 1000


def numbers(text: str, unit: str = "N") -> list[float]:
    """An argparse type: numbers and FIRST:LAST:STEP ranges, separated by commas."""
    values: list[float] = []
    for part in text.split(","):
        first, *rest = (number(word, unit) for word in part.split(":"))
        last, step = (*rest, 1.0)[:2] if rest else (first, 1.0)
        if len(rest) > 2 or step <= 0 or not 0 <= (last - first) / step < _MOST_VALUES:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not FIRST:LAST:STEP, rising in fewer than {_MOST_VALUES} steps"
            )
        steps = math.floor((last - first) / step + 1e-9)
        values += [float(f"{first + i * step:.12g}") for i in range(steps + 1)]
    return values


def add_settings(
    group: Any, study: Callable[..., Any], **flags: str | tuple[str, str, str]
) -> None:
    """Adds a flag for each named keyword argument of a study, and shows its default.

    Each is given as its flag, unit and help, or as its help alone if the flag is its own name.
    """
    parameters = inspect.signature(study).parameters
    for name, about in flags.items():
        default = parameters[name].default
        is_text = isinstance(default, str)
        if isinstance(about, str):
            about = "--" + name.replace("_", "-"), "NAME" if is_text else "N", about
        flag, unit, text = about
        if isinstance(default, str | int | float):
            text += f" ({default if is_text else format(default, 'g')})"
        group.add_argument(
            flag, dest=name, type=str if is_text else number, metavar=unit, help=text
        )


def add_availability(group: Any, highest_percent: float, text: str) -> None:
    """The flag is in percent, and the studies take a share from 0 to 1."""

    def share(typed: str) -> float:
        if not 50 <= (percent := number(typed, "PERCENT")) <= highest_percent:
            raise argparse.ArgumentTypeError(
                f"must be from 50 to {highest_percent} percent, not {percent:.10g}"
            )
        return round(percent / 100, 12)

    group.add_argument("--availability", type=share, metavar="PERCENT", help=text)
