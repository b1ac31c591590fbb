"""The flags that add a radio's impairments to a channel."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from ...link import Impairments
from ...link.simulation._impairments import AMPLIFIERS
from ..common import number


def add_impairment_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "impairments; levels are against the signal under a clear sky"
    ).add_argument

    def add_numbers(flag: str, form: str, **settings: Any) -> None:
        add(flag, type=_numbers(form), metavar=form, **settings)

    add("--amplifier", type=str.lower, choices=AMPLIFIERS, help="a tube, or solid state")
    add(
        "--backoff",
        dest="backoff_db",
        type=number,
        metavar="DB",
        help=f"of the amplifier's input from saturation (default {Impairments.backoff_db:g})",
    )
    add("--clock-offset", dest="clock_offset_ppm", type=number, metavar="PPM")
    add_numbers(
        "--echo",
        "DB,SYMBOLS[,DEG]",
        dest="echoes",
        action="append",
        help="an echo's level, delay and phase, such as -10,1.5; repeat the flag for more",
    )
    add("--carrier-offset", dest="carrier_offset_hz", type=number, metavar="HZ")
    add_numbers(
        "--doppler-pass",
        "HZ[,RATE_HZ[,AT_S]]",
        help="a low orbit's greatest Doppler shift, its steepest change in a second (default: "
        "as from 550 km) and the time of that (default 60)",
    )
    add_numbers(
        "--spur",
        "DB,HZ",
        dest="spurs",
        action="append",
        help="a tone's level and its offset, such as 0,40k; repeat the flag for more",
    )
    add_numbers("--bursts", "DB,LENGTH_S,PERIOD_S", help="of white noise, such as 20,0.1ms,10ms")
    add(
        "--phase-noise",
        type=_mask,
        nargs="?",
        const="dvbs2",
        metavar="HZ:DB,...",
        help="DVB-S2's typical mask, or your own in dBc/Hz, such as 1k:-70,100k:-100",
    )
    add("--swap-iq", action="store_true", help="as a high-side local oscillator does")
    add_numbers("--iq-imbalance", "DB,DEG", help="the receiver's, such as 1,5")


def read_impairments(args: argparse.Namespace) -> Impairments:
    if args.backoff_db is not None and args.amplifier is None:
        raise ValueError(f"--backoff needs --amplifier {' or '.join(AMPLIFIERS)}")
    given = {field.name: getattr(args, field.name) for field in fields(Impairments)}
    return Impairments(**{name: value for name, value in given.items() if value is not None})


def _numbers(form: str, separator: str = ",") -> Callable[[str], list[float]]:
    """An argparse type for a form such as DB,SYMBOLS[,DEG]."""
    units = form.replace("[", "").replace("]", "").split(separator)
    fewest = form.partition("[")[0].count(separator) + 1

    def read(text: str) -> list[float]:
        parts = text.split(separator)
        if not fewest <= len(parts) <= len(units):
            raise argparse.ArgumentTypeError(f"{text!r:.40} is not of the form {form}")
        return [number(part, unit) for part, unit in zip(parts, units, strict=False)]

    return read


def _mask(text: str) -> str | list[list[float]]:
    if text.lower().replace("-", "") == "dvbs2":
        return "dvbs2"
    return [_numbers("HZ:DB", ":")(point) for point in text.split(",")]
