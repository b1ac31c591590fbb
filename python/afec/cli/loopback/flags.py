"""From the command line to a scenario."""

import argparse
from pathlib import Path

from ... import fades
from ..._channel import Fade
from ..._checks import whole
from ...control import ReturnPath
from ...link import Loopback
from ..common import Parser, number
from ..control_flags import add_control_flags, read_control_flags

_DURATION_S = 120.0
_SHORTEST_STORM_S = 30.0
_DEPTH_DB = {"rain": 20.0, "two-state": 10.0}

#: The flags that mean something on some channels only.
_CHANNEL_FLAGS = {
    "trace": ("trace",),
    "depth": ("rain", "two-state"),
    "storm": ("rain",),
    "exceedance": ("rain",),
    "scintillation": ("rain",),
    "doppler": ("rayleigh",),
    "k_factor": ("rayleigh",),
    "dwell": ("two-state",),
}


def parser() -> Parser:
    parser = Parser(
        description="Simulates an adaptive link through a fading channel. With no arguments it "
        "sends a test pattern through a rain storm, beside two fixed rungs and an oracle.",
        epilog="Exit status: 0 done, 1 part of the file was lost, 2 bad usage or input.",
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
        default=Loopback.esn0_db,
        metavar="DB",
        help="Es/N0 under a clear sky, or its mean under Rayleigh fading (default %(default)g)",
    )
    add("--trace", metavar="FILE", help="a CSV of time_s,attenuation_db, or - for standard input")
    add(
        "--depth",
        type=number,
        metavar="DB",
        help="of the storm (default 20; 0 for ordinary weather) or of two-state fades (default 10)",
    )
    add("--storm", type=number, metavar="S", help="how long the storm lasts (default: the run)")
    add("--exceedance", metavar="FILE", help="the site's rain: attenuation_db,percent_exceeded")
    add("--scintillation", type=number, metavar="DB", help="its spread under a clear sky")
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
    seed = whole("--seed", args.seed)
    fade = _fade(args)
    duration_s = args.duration
    if duration_s is None and args.input is None:
        duration_s = fade.duration_s or _DURATION_S

    mode = args.mode or "adaptive"
    ladder, control = read_control_flags(args, mode if ":" in mode else "default", args.hard)
    symbol_rate, report_rate = args.symbol_rate, args.report_rate
    if symbol_rate is None:
        symbol_rate = max(Loopback.symbol_rate, (report_rate or 0) * ladder.frame_symbols)
    if report_rate is None:
        report_rate = min(Loopback.report_rate, max(symbol_rate / ladder.frame_symbols, 0.01))
    return Loopback(
        fade=fade,
        esn0_db=args.esn0,
        ladder=ladder,
        mode=mode,
        control=control,
        return_path=ReturnPath(
            loss=args.report_loss, repeat=args.report_repeat, jitter_s=args.report_jitter, seed=seed
        ),
        delay_s=args.delay,
        duration_s=duration_s,
        symbol_rate=symbol_rate,
        report_rate=report_rate,
        ideal_sync=args.ideal_sync,
        carrier_offset_hz=args.carrier_offset,
        clock_offset_ppm=args.clock_offset,
        reliable=args.output is not None if args.reliable is None else args.reliable,
        time_limit_s=args.time_limit,
        seed=seed,
    )


def _fade(args: argparse.Namespace) -> Fade:
    channel = args.channel or ("rain" if args.trace is None else "trace")
    for name, channels in _CHANNEL_FLAGS.items():
        if getattr(args, name) is not None and channel not in channels:
            flag = name.replace("_", "-")
            raise ValueError(
                f"--{flag} applies to --channel {' or '.join(channels)}, not {channel}"
            )
    depth_db = _DEPTH_DB.get(channel, 0) if args.depth is None else args.depth

    match channel:
        case "awgn":
            return fades.awgn()
        case "two-state":
            clear_s, fade_s = args.dwell or (10, 5)
            return fades.two_state(depth_db, clear_s, fade_s, args.seed)
        case "rayleigh":
            doppler_hz = 0.5 if args.doppler is None else args.doppler
            return fades.rayleigh(doppler_hz, args.k_factor or 0, args.seed)
        case "trace" if args.trace is None:
            raise ValueError("--channel trace needs --trace FILE")
        case "trace":
            return fades.read_trace(args.trace)
    return fades.rain(
        None if args.exceedance is None else fades.read_exceedance(args.exceedance),
        storm_db=depth_db or None,
        storm_s=_storm_s(args),
        seed=args.seed,
        **({} if args.scintillation is None else {"scintillation_db": args.scintillation}),
    )


def _storm_s(args: argparse.Namespace) -> float:
    """Unless it is given, the storm lasts about as long as the run, so that the run meets it."""
    if args.storm is not None:
        return float(args.storm)
    run_s = args.duration or _DURATION_S
    if args.duration is None and args.input is not None and Path(args.input).is_file():
        bits = 8 * Path(args.input).stat().st_size  # at about one a symbol
        run_s = min(bits / max(args.symbol_rate or Loopback.symbol_rate, 1), 600)
    return max(run_s, _SHORTEST_STORM_S)
