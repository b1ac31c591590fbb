"""The subcommands whose Monte Carlo work may be spread over threads or a cluster."""

import argparse
from collections.abc import Callable

from ... import studies
from ..._link import modulations
from .arguments import add_availability, add_settings, numbers


def ber(parser: argparse.ArgumentParser) -> None:
    """Bit and frame error rates of any codes, with theory, thresholds and coding gains."""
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
    _add_sweep(parser, studies.ber)


def four_state(parser: argparse.ArgumentParser) -> None:
    """Efficiency and gain of two-code adaptive FEC against its detection delay."""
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
        tick_s=("--tick-s", "S", "seconds in a tick"),
        ticks="the length of a run",
        runs="runs for each delay",
    )
    parser.add_argument(
        "--article",
        action="store_true",
        help="counts errors as Sobanski's article does, not with real decoders",
    )
    _add_sweep(parser, studies.four_state)


def rayleigh(parser: argparse.ArgumentParser) -> None:
    """Two-rate adaptive coding on Rayleigh fading, beside the figures of Satorius and Ye."""
    add_availability(parser, 99.99, "that of the fixed code (97)")
    add_settings(
        parser,
        studies.rayleigh,
        target_ber="the BER up to which the link is available",
        errors="bad frames that end a point of a code's curve; five times as many for v27",
        max_bits="message bits that end such a point",
        message_bytes="the length of a frame's message",
        frames="frames of each scheme to send through the fading",
    )
    _add_sweep(parser, studies.rayleigh)


def _add_sweep(parser: argparse.ArgumentParser, study: Callable[..., studies.Report]) -> None:
    """Adds the flags from which the study gets its `sweep`."""
    parser.set_defaults(run=study, sweep=None)
    add = parser.add_argument_group(
        "where the work runs; the results do not depend on it"
    ).add_argument
    add("--workers", type=int, metavar="N", help="threads (one for each core)")
    add("--resume", metavar="FILE", help="keeps finished work here, and reuses what it holds")
    add("--scheduler", metavar="ADDRESS", help="runs on this Dask cluster")
