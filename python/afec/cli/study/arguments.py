"""Flags that several studies share."""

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


def add_settings(parser: argparse.ArgumentParser, study: Callable[..., Any], **helps: str) -> None:
    """Adds a flag for each named keyword argument of a study, and shows its default."""
    parameters = inspect.signature(study).parameters
    for name, text in helps.items():
        default = parameters[name].default
        is_text = isinstance(default, str)
        parser.add_argument(
            "--" + name.replace("_", "-"),
            type=str if is_text else number,
            metavar="NAME" if is_text else "S" if name.endswith("_s") else "N",
            help=f"{text} ({default if is_text else format(default, 'g')})",
        )


def add_sweep(parser: argparse.ArgumentParser) -> None:
    """Adds the flags from which run() gets options["sweep"]."""
    parser.set_defaults(sweep=None)
    group = parser.add_argument_group("where the work runs; the results do not depend on it")
    group.add_argument("--workers", type=int, metavar="N", help="threads (one for each core)")
    group.add_argument(
        "--resume", metavar="FILE", help="keeps finished work here, and reuses what it holds"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="runs on this Dask cluster")
