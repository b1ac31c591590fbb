"""Efficiency and gain of two-code adaptive FEC against its detection delay."""

import argparse
from typing import Any

from ... import studies
from .arguments import add_settings, add_sweep, numbers

INPUTS: tuple[str, ...] = ()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--delay",
        dest="delays_s",
        type=numbers,
        metavar="S",
        help="detection delays, such as 0,0.1 or 0:0.3:0.05 (0 to 0.275)",
    )
    add_settings(
        parser,
        studies.four_state,
        low_fec="the code for clear sky",
        high_fec="the code for fades",
        low_ber="the channel's BER in clear sky",
        high_ber="the channel's BER in a fade",
        toggle="the chance that a tick starts or ends a fade",
        tick_s="seconds in a tick",
        ticks="the length of a run",
        runs="runs for each delay",
    )
    parser.add_argument(
        "--article",
        action="store_true",
        help="counts errors as Sobanski's article does, not with real decoders",
    )
    add_sweep(parser)


def run(options: dict[str, Any]) -> studies.Report:
    return studies.four_state(**options)
