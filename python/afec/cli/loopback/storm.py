"""Fits the storm to the run, so that the run meets its deepest point."""

import argparse
import os
import stat
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._channel import Fade
from ..._checks import number
from ...link import Loopback
from ..common import say
from ..files import STANDARD_STREAM

USUAL_S, LONGEST_S = 120.0, 1e6
_SHORTEST_S, _LONGEST_FOR_A_FILE_S = 30.0, 600.0
_STEPS = 4096


def lasting(duration_s: float | None) -> float:
    """The length of a storm that fills a run."""
    return min(max(duration_s or USUAL_S, _SHORTEST_S), LONGEST_S)


def fitted(
    link: Loopback, args: argparse.Namespace, storm: Callable[[float, float], Fade]
) -> Loopback:
    """`storm` makes a storm of a length, from a time within it.

    A storm lasts as long as the run. A small file would need one far steeper than any rain,
    so its transfer starts within an ordinary storm, and is about half done at the deepest point.
    """
    bits = 8 * _size(args.input) if args.input is not None and args.duration is None else None
    if args.storm is not None:
        storm_s = args.storm
    elif bits is None:
        storm_s = lasting(args.duration)
    else:
        usual_bits = _course(link, storm(USUAL_S, 0))[2].sum()
        storm_s = USUAL_S * min(max(bits / max(usual_bits, 1), 1), _LONGEST_FOR_A_FILE_S / USUAL_S)

    if args.storm_start is not None or bits is None:
        start_s = number("--storm-start", args.storm_start or 0, 0, storm_s)
        return replace(link, fade=storm(storm_s, start_s))

    times_s, depth_db, carried = _course(link, storm(storm_s, 0))
    deepest = int(np.argmax(depth_db))
    steps_before = np.searchsorted(np.cumsum(carried[deepest::-1]), bits / 2)
    start_s = float(times_s[max(deepest - steps_before, 0)])
    say(
        f"the transfer starts {start_s:.0f} s into a storm of {storm_s:.0f} s, and "
        f"{times_s[deepest] - start_s:.1f} s before its deepest point, {depth_db[deepest]:.1f} dB"
    )
    return replace(link, fade=storm(storm_s, start_s))


def _size(name: str) -> int:
    """A pipe counts as empty, so that its transfer starts at the deepest point."""
    status = os.fstat(0) if name == STANDARD_STREAM else Path(name).stat()
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


def _course(link: Loopback, fade: Fade) -> tuple[NDArray[np.float64], ...]:
    """Times through a storm, its depth at each, and the most bits that each step can carry."""
    times_s, step_s = np.linspace(0, fade.duration_s or 0, _STEPS, retstep=True)
    depth_db = fade.attenuation_db(times_s)
    rates = [
        rung.bits_per_symbol * (link.esn0_db - depth_db >= rung.threshold_db)
        for rung in link.ladder
    ]
    return times_s, depth_db, np.max(rates, axis=0) * link.symbol_rate * step_s
