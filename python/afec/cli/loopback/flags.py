"""From the command line to a scenario."""

import argparse
from dataclasses import replace
from functools import partial

from ... import _checks, fades
from ...control import ReturnPath
from ...link import Loopback
from ..common import Parser, number
from ..control_flags import add_control_flags, read_control_flags
from ..table_flags import read_exceedance
from . import storm
from .channel_flags import add_channel_flags, check_channel_flags, rain, read_fade

_DURATION_S = 120.0
_RANGES = {"symbol_rate": (1, 1e10), "report_rate": (0.01, 1e10)}


def parser() -> Parser:
    parser = Parser(
        description="Simulates an adaptive link through a fading channel. With no arguments it "
        "sends a test pattern through a rain storm, beside two fixed rungs and an oracle.",
        epilog="Exit status: 0 done, 1 data was lost or could not be stored, 2 bad usage or input.",
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="send this file, or - for standard input")
    add("--output", metavar="FILE", help="write what arrives here; lost bytes become zeros")
    add("--mode", metavar="{adaptive,oracle,RUNG}", help="run this alone, with no comparison")
    add(
        "--duration",
        type=number,
        metavar="S",
        help=f"link time to run for (default: the file's, else the trace's, else {_DURATION_S:g})",
    )
    add("--seed", type=int, default=0, metavar="N", help="(default %(default)s)")
    add("--json", metavar="FILE", help="write the results as JSON")
    add("--plot", metavar="FILE", help="draw Es/N0, rung, losses and goodput over time")
    add(
        "--reliable",
        action=argparse.BooleanOptionalAction,
        help="send lost bytes again (the default when --output is given)",
    )
    add(
        "--time-limit",
        type=number,
        default=Loopback.time_limit_s,
        metavar="S",
        help="with --reliable, give up after this long without progress (default %(default)g)",
    )
    add_channel_flags(parser)
    add_control_flags(parser)
    _add_link_flags(parser)
    return parser


def _add_link_flags(parser: Parser) -> None:
    add = parser.add_argument_group("link").add_argument
    add(
        "--symbol-rate",
        type=number,
        metavar="HZ",
        help="(default 250000, or as much more as gives a frame for each report)",
    )
    add("--report-rate", type=number, metavar="HZ", help="(default 10, or each frame if fewer)")
    add("--report-loss", type=number, default=0, metavar="P", help="share of reports lost")
    add("--report-repeat", type=number, default=0, metavar="P", help="share that arrive twice")
    add("--report-jitter", type=number, default=0, metavar="S", help="random extra delay, at most")
    add("--hard", action="store_true", help="decode hard decisions, and adapt on error counts")
    add("--ideal-sync", action="store_true", help="leave out the waveform and receiver; faster")
    add(
        "--sps",
        type=int,
        metavar="N",
        help="samples per symbol (default 2, or as many as the impairments need)",
    )


def scenario(args: argparse.Namespace) -> Loopback:
    if args.output is not None and args.input is None:
        raise ValueError("--output needs an --input to copy")
    mode = args.mode or "adaptive"
    impairments, seed = check_channel_flags(args), args.seed
    return_path = ReturnPath(
        loss=args.report_loss, repeat=args.report_repeat, jitter_s=args.report_jitter, seed=seed
    )
    _check_cheap_settings(args)
    site = read_exceedance(vars(args))
    fade, esn0_db = read_fade(args, site)

    ladder, control = read_control_flags(args, mode if ":" in mode else "default", args.hard)
    symbol_rate, report_rate = args.symbol_rate, args.report_rate
    if symbol_rate is None:
        symbol_rate = max(Loopback.symbol_rate, (report_rate or 0) * ladder.frame_symbols)
    if report_rate and report_rate * ladder.frame_symbols > symbol_rate * (1 + 1e-9):
        raise ValueError(
            f"--report-rate {report_rate:g} is above the frame rate of "
            f"{symbol_rate / ladder.frame_symbols:g} Hz; raise the symbol rate or shorten the frame"
        )
    link = Loopback(
        fade=fade,
        esn0_db=esn0_db,
        ladder=ladder,
        mode=mode,
        control=control,
        return_path=return_path,
        delay_s=args.delay,
        duration_s=args.duration,
        symbol_rate=symbol_rate,
        report_rate=report_rate,
        ideal_sync=args.ideal_sync,
        impairments=impairments,
        samples_per_symbol=args.sps,
        latency_s=args.latency,
        reliable=args.output is not None if args.reliable is None else args.reliable,
        time_limit_s=args.time_limit,
        seed=seed,
    )
    if fade.model == "storm":
        link = storm.fitted(link, args, partial(rain, args, site))
    if args.duration is None and args.input is None:
        link = replace(link, duration_s=link.fade.duration_s or _DURATION_S)
    return link


def _check_cheap_settings(args: argparse.Namespace) -> None:
    """Before a log is read or a rung is measured, and under the name that the user typed."""
    for name, bounds in _RANGES.items():
        if (value := getattr(args, name)) is not None:
            _checks.number(f"--{name.replace('_', '-')}", value, *bounds)
    Loopback(
        fade=fades.awgn(),
        delay_s=args.delay,
        duration_s=args.duration,
        latency_s=args.latency,
        time_limit_s=args.time_limit,
        ideal_sync=True,
    )
