"""The flags that describe a channel, for every program that simulates one."""

import argparse

from ... import _checks, fades
from ..._channel import Fade
from ...link import Impairments, Loopback
from ..common import number, say
from ..table_flags import LOG_FLAGS, add_exceedance_flags, add_log_flags, read_exceedance, read_log
from . import storm
from .impairment_flags import add_impairment_flags, read_impairments

_DEPTH_DB = {"rain": 20.0, "two-state": 10.0}
_RANGES = {"depth": (0, 300), "storm": (0.01, storm.LONGEST_S), "scintillation": (0, 5)}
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


def add_channel_flags(parser: argparse.ArgumentParser) -> None:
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
    add_log_flags(parser)
    add_impairment_flags(parser)


def read_channel(args: argparse.Namespace) -> tuple[Fade, float, Impairments]:
    """The fade, the Es/N0 without it, and the impairments. A storm lasts as long as the run."""
    impairments = check_channel_flags(args)
    return *read_fade(args, read_exceedance(vars(args))), impairments


def check_channel_flags(args: argparse.Namespace) -> Impairments:
    """Before a file is read, and under the name that the user typed."""
    _checks.whole("--seed", args.seed)
    channel = _model(args)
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
    for name, bounds in _RANGES.items():
        if (value := getattr(args, name)) is not None:
            _checks.number(f"--{name}", value, *bounds)
    _checks.number("the Es/N0", args.esn0 or 0, -100, 100)
    return read_impairments(args)


def _model(args: argparse.Namespace) -> str:
    return str(args.channel or ("rain" if args.trace is None else "trace"))


def read_fade(args: argparse.Namespace, site: fades.Exceedance | None) -> tuple[Fade, float]:
    """The fade, and the Es/N0 without it."""
    esn0_db = Loopback.esn0_db if args.esn0 is None else args.esn0
    match channel := _model(args):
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
            storm_s = args.storm or storm.lasting(getattr(args, "duration", None))
            start_s = _checks.number("--storm-start", args.storm_start or 0, 0)
            return rain(args, site, storm_s, min(start_s, storm_s)), esn0_db
    log = read_log(args)
    if log.esn0_db is None or args.esn0 is not None:
        return log.fade, esn0_db
    say("replaying the log's values as Es/N0; --esn0 moves its clear sky to another level")
    return log.fade, log.esn0_db


def rain(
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
