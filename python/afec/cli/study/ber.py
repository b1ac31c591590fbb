"""Bit and frame error rates of any codes, with theory, thresholds and coding gains."""

import argparse
from typing import Any

from ... import studies
from ..._link import modulations
from .arguments import add_settings, add_sweep, numbers

INPUTS: tuple[str, ...] = ()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "codes",
        nargs="*",
        metavar="CODE",
        default=["none", "h74", "g2412", "v27"],
        help="code strings (none h74 g2412 v27)",
    )
    points = parser.add_argument_group(
        "points, such as 2,3,4 or --esn0 -2:6:0.5; by default each curve runs to --target-ber"
    )
    points.add_argument("--ebn0", dest="ebn0_db", type=numbers, metavar="DB")
    points.add_argument("--esn0", dest="esn0_db", type=numbers, metavar="DB")
    points.add_argument("--crossover", type=numbers, metavar="P", help="the channel's own BER")
    add_settings(
        parser,
        studies.ber,
        modulation=", ".join(modulations()),
        channel="awgn, rayleigh or bsc",
        decisions="hard, soft or both",
        target_ber="where to give the threshold and the gain",
        errors="bad frames that end a point",
        max_bits="message bits that end a point",
        message_bytes="the length of a frame's message",
    )
    add_sweep(parser)


def run(options: dict[str, Any]) -> studies.Report:
    return studies.ber(**options)
