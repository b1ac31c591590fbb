"""The flags of a two-way link, whether it is real or emulated."""

import argparse
from typing import Any

from ... import _checks
from ...link._keys import KEY_VARIABLE
from ...link.network._transceiver import MAX_DELAY_S, RELIABLE_MAX_DELAY_S
from ..air.flags import add_status_flag
from ..common import Parser, number
from ..control_flags import add_control_flags, read_control_flags


def add_link_flags(parser: Parser) -> None:
    parser.add_argument("--duration", type=number, metavar="S", help="end after this long")
    add_status_flag(parser)
    add = parser.add_argument_group("link").add_argument
    add("--mode", metavar="{adaptive,RUNG}", help="(default adaptive)")
    add(
        "--key-file",
        metavar="FILE",
        help=f"authenticate frames with this shared key, which may also be in ${KEY_VARIABLE}",
    )
    add(
        "--max-delay",
        type=number,
        metavar="S",
        help="drop packets rather than queue them for longer "
        f"(default {MAX_DELAY_S:g}, or {RELIABLE_MAX_DELAY_S:g} with --reliable)",
    )
    add("--mtu", type=int, metavar="N", help="the longest packet, in bytes (default 1500)")
    add("--reliable", action="store_true", help="send lost packets again, for as long as it takes")
    add(
        "--time-limit",
        type=number,
        default=120,
        metavar="S",
        help="with --reliable, give up after this long without progress (default %(default)g)",
    )
    add_control_flags(parser, measures_delay=True)


def read_link_flags(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for a transceiver."""
    if args.key_file == "":
        raise ValueError("--key-file is empty; name a file")
    if args.max_delay is not None:
        _checks.number("--max-delay", args.max_delay, 1e-3, 3600)
    _checks.number("--time-limit", args.time_limit, 1e-3, 1e9)
    if args.duration is not None:
        _checks.number("--duration", args.duration, 1e-6, 1e9)
    held = None if (args.mode or "adaptive").lower() == "adaptive" else args.mode
    if held and ":" not in held:
        raise ValueError(f"unknown mode {held!r:.60}; use adaptive or a rung such as qpsk:g2412")

    # A rung that is held needs no threshold, and giving it one saves measuring it.
    ladder, control = read_control_flags(args, f"{held}@0" if held else "default")
    settings = {name: value for name, value in vars(control).items() if name != "silence_s"}
    return settings | {
        "ladder": ladder,
        "override": held,
        "delay_s": args.delay,
        "key_file": args.key_file,
        "max_delay_s": args.max_delay,
        "latency_s": args.latency,
        "reliable": args.reliable,
        "time_limit_s": args.time_limit,
    }
