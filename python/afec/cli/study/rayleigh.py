"""Two-rate adaptive coding on Rayleigh fading, beside the figures of Satorius and Ye."""

import argparse
from typing import Any

from ... import studies
from ..common import number
from .arguments import add_settings, add_sweep

INPUTS: tuple[str, ...] = ()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--availability", type=number, metavar="PERCENT", help="that of the fixed code (97)"
    )
    add_settings(
        parser,
        studies.rayleigh,
        target_ber="the BER up to which the link is available",
        errors="bad frames that end a point of a code's curve; five times as many for v27",
        max_bits="message bits that end such a point",
        message_bytes="the length of a frame's message",
        frames="frames of each scheme to send through the fading",
    )
    add_sweep(parser)


def run(options: dict[str, Any]) -> studies.Report:
    if (percent := options.get("availability")) is not None:
        if not 50 <= percent <= 99.99:
            raise ValueError(f"--availability must be from 50 to 99.99 percent, not {percent:g}")
        options["availability"] = percent / 100
    return studies.rayleigh(**options)
