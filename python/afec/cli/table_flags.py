"""The flags that name a log or an exceedance curve, and answer the readers' questions."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

from .. import fades
from .._reading import input_name
from ..fades._replay import CHOICES
from .common import number, say

#: Each flag, as argparse names it, and its setting of read_log.
LOG_FLAGS = {
    **{f"trace_{name}": name for name in ("columns", *CHOICES, "unlocked")},
    "trace_clear_sky": "clear_sky_db",
    "trace_from": "start",
    "trace_to": "stop",
}
_CHOICE_HELP = {
    "separator": "what parts the cells",
    "quantity": "what the second column holds; esn0 covers SNR, C/N and MER, and a level is "
    "anything else that falls in a fade",
    "unit": "of the second column: dB, tenths or hundredths of a dB, or a linear power or voltage",
    "time_unit": "of times that are numbers",
    "gaps": "close a gap in time, or draw a line across it",
}


def add_log_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a log to replay; by default its headings decide").add_argument
    add("--trace", metavar="FILE", help="a table of time and attenuation, SNR or level, or -")
    add("--trace-columns", nargs=2, metavar=("TIME", "FADE"), help="headings, or numbers from 1")
    for name, text in _CHOICE_HELP.items():
        add(f"--trace-{name.replace('_', '-')}", type=str.lower, choices=CHOICES[name], help=text)
    add("--trace-clear-sky", type=number, metavar="DB", help="the log's reading without a fade")
    add("--trace-from", metavar="TIME", help="seconds into the log, 14:03:20 or 2024-05-17T14:03")
    add("--trace-to", metavar="TIME", help="the end of the stretch to replay, in the same way")
    add(
        "--trace-unlocked",
        type=depth_or_bridge,
        metavar="{DB,bridge}",
        help="the fade in rows with no lock or no reading (default 100), or a line across them",
    )


def depth_or_bridge(text: str) -> float | str:
    return "bridge" if text.lower() == "bridge" else number(text, "DB")


def read_log(args: argparse.Namespace) -> fades.Log:
    settings = {setting: getattr(args, flag) for flag, setting in LOG_FLAGS.items()}
    flicker_db = args.scintillation or 0
    log = fades.read_log(args.trace, **settings, scintillation_db=flicker_db, seed=args.seed)
    for note in log.notes:
        say(f"{input_name(args.trace)}: {note}")
    return log


def add_exceedance_flags(add: Callable[..., object]) -> None:
    add("--exceedance", metavar="FILE", help="the site's rain: attenuation_db,percent_exceeded")
    add(
        "--exceedance-columns", nargs=2, metavar=("DB", "SHARE"), help="headings, or numbers from 1"
    )
    add("--exceedance-unit", type=str.lower, choices=["percent", "fraction"], help="of the share")
    add("--exceedance-separator", type=str.lower, choices=CHOICES["separator"], help="of the cells")


def read_exceedance(given: Mapping[str, Any]) -> fades.Exceedance | None:
    settings = {name: given.get(f"exceedance_{name}") for name in ("columns", "unit", "separator")}
    if given.get("exceedance") is not None:
        return fades.read_exceedance(given["exceedance"], **settings)
    if stray := [name for name, value in settings.items() if value]:
        raise ValueError(f"--exceedance-{stray[0]} needs --exceedance FILE")
    return None
