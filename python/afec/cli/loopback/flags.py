"""From the command line to a scenario."""

import argparse
from dataclasses import replace
from functools import partial

from ... import _checks, fades
from ..._channel import Fade
from ...control import ReturnPath
from ...link import Loopback
from ..common import Parser, number, say
from ..control_flags import add_control_flags, read_control_flags
from ..table_flags import LOG_FLAGS, add_exceedance_flags, add_log_flags, read_exceedance, read_log
from . import storm

_DURATION_S = 120.0
_DEPTH_DB = {"rain": 20.0, "two-state": 10.0}

_RANGES = {
    "depth": (0, 300),
    "storm": (0.01, storm.LONGEST_S),
    "scintillation": (0, 5),
    "symbol_rate": (1, 1e10),
    "report_rate": (0.01, 1e10),
    "clock_offset": (-1000, 1000),
}
#: The flags that mean something on some channels only.
_CHANNEL_FLAGS = {
    **dict.fromkeys(("trace", *LOG_FLAGS), ("trace",)),
    "depth": ("rain", "two-state"),
    **dict.fromkeys(("storm", "storm_start", "exceedance"), ("rain",)),
    "scintillation": ("rain", "trace"),
    "doppler": ("rayleigh",),
    "k_factor": ("rayleigh",),
    "dwell": ("two-state",),
}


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
    _add_channel_flags(parser)
    add_log_flags(parser)
    add_control_flags(parser)
    _add_link_flags(parser)
    return parser


def _add_channel_flags(parser: Parser) -> None:
    add = parser.add_argument_group("channel").add_argument
    add(
        "--channel",
        type=str.lower,
        choices=["awgn", "two-state", "rayleigh", "rain", "trace"],
        help="(default rain, or trace if --trace is given)",
    )
    add(
        "--esn0",
        type=number,
        metavar="DB",
        help="Es/N0 under a clear sky, or its mean under Rayleigh fading "
        f"(default: that of a log of Es/N0 or SNR, else {Loopback.esn0_db:g})",
    )
    add(
        "--depth",
        type=number,
        metavar="DB",
        help="of the storm (default 20; 0 for ordinary weather) or of two-state fades (default 10)",
    )
    add("--storm", type=number, metavar="S", help="how long the storm lasts (default: the run)")
    add(
        "--storm-start",
        type=number,
        metavar="S",
        help="begin this far into the storm (default: so that a file meets its deepest point)",
    )
    add_exceedance_flags(add)
    add(
        "--scintillation",
        type=number,
        metavar="DB",
        help="its spread under a clear sky (default 0.1 in rain, 0 on a trace)",
    )
    add("--doppler", type=number, metavar="HZ", help="Rayleigh Doppler spread (default 0.5)")
    add("--k-factor", type=number, metavar="K", help="above 0, makes Rayleigh fading Rician")
    add(
        "--dwell",
        type=number,
        nargs=2,
        metavar=("CLEAR_S", "FADE_S"),
        help="the mean time in each of the two states (default 10 5)",
    )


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
    add("--carrier-offset", type=number, default=0, metavar="HZ")
    add("--clock-offset", type=number, default=0, metavar="PPM")


def scenario(args: argparse.Namespace) -> Loopback:
    if args.output is not None and args.input is None:
        raise ValueError("--output needs an --input to copy")
    seed = _checks.whole("--seed", args.seed)
    mode = args.mode or "adaptive"
    channel = _channel(args)
    return_path = ReturnPath(
        loss=args.report_loss, repeat=args.report_repeat, jitter_s=args.report_jitter, seed=seed
    )
    _check_cheap_settings(args)
    site = read_exceedance(vars(args))
    fade, esn0_db = _fade(args, channel, site)

    ladder, control = read_control_flags(args, mode if ":" in mode else "default", args.hard)
    symbol_rate, report_rate = args.symbol_rate, args.report_rate
    if symbol_rate is None:
        symbol_rate = max(Loopback.symbol_rate, (report_rate or 0) * ladder.frame_symbols)
    if report_rate is None:
        report_rate = min(Loopback.report_rate, max(symbol_rate / ladder.frame_symbols, 0.01))
    if report_rate * ladder.frame_symbols > symbol_rate * (1 + 1e-9):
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
        carrier_offset_hz=args.carrier_offset,
        clock_offset_ppm=args.clock_offset,
        reliable=args.output is not None if args.reliable is None else args.reliable,
        time_limit_s=args.time_limit,
        seed=seed,
    )
    if fade.model == "storm":
        link = storm.fitted(link, args, partial(_rain, args, site))
    if args.duration is None and args.input is None:
        link = replace(link, duration_s=link.fade.duration_s or _DURATION_S)
    return link


def _channel(args: argparse.Namespace) -> str:
    channel: str = args.channel or ("rain" if args.trace is None else "trace")
    for name, channels in _CHANNEL_FLAGS.items():
        if getattr(args, name) is not None and channel not in channels:
            flag = name.replace("_", "-")
            raise ValueError(
                f"--{flag} applies to --channel {' or '.join(channels)}, not {channel}"
            )
    if channel == "trace" and args.trace is None:
        raise ValueError("--channel trace needs --trace FILE")
    if args.depth == 0 and args.storm_start is not None:
        raise ValueError("--depth 0 has no storm, so drop --storm-start")
    return channel


def _check_cheap_settings(args: argparse.Namespace) -> None:
    """Before a log is read or a rung is measured, and under the name that the user typed."""
    for name, bounds in _RANGES.items():
        if (value := getattr(args, name)) is not None:
            _checks.number(f"--{name.replace('_', '-')}", value, *bounds)
    Loopback(
        fade=fades.awgn(),
        esn0_db=args.esn0 or 0,
        delay_s=args.delay,
        duration_s=args.duration,
        time_limit_s=args.time_limit,
        ideal_sync=True,
    )


def _fade(
    args: argparse.Namespace, channel: str, site: fades.Exceedance | None
) -> tuple[Fade, float]:
    """The fade, and the Es/N0 without it."""
    esn0_db = Loopback.esn0_db if args.esn0 is None else args.esn0
    match channel:
        case "awgn":
            return fades.awgn(), esn0_db
        case "two-state":
            clear_s, fade_s = args.dwell or (10, 5)
            depth_db = _DEPTH_DB[channel] if args.depth is None else args.depth
            return fades.two_state(depth_db, clear_s, fade_s, args.seed), esn0_db
        case "rayleigh":
            doppler_hz = 0.5 if args.doppler is None else args.doppler
            return fades.rayleigh(doppler_hz, args.k_factor or 0, args.seed), esn0_db
        case "rain":
            return _rain(args, site, storm.USUAL_S), esn0_db
    log = read_log(args)
    if log.esn0_db is None or args.esn0 is not None:
        return log.fade, esn0_db
    say("replaying the log's values as Es/N0; --esn0 moves its clear sky to another level")
    return log.fade, log.esn0_db


def _rain(
    args: argparse.Namespace, site: fades.Exceedance | None, storm_s: float, start_s: float = 0
) -> Fade:
    return fades.rain(
        site,
        storm_db=(_DEPTH_DB["rain"] if args.depth is None else args.depth) or None,
        storm_s=storm_s,
        start_s=start_s,
        seed=args.seed,
        **({} if args.scintillation is None else {"scintillation_db": args.scintillation}),
    )
