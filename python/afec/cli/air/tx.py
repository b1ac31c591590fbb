"""Sends a file, datagrams or the test pattern to a radio, a file or a pipe."""

import argparse
import contextlib
import sys
import warnings
from dataclasses import replace
from pathlib import Path

from ..._checks import did_you_mean
from ...control import ControlSettings, Ladder
from ...link._report_blocks import report_receiver
from ...link.iq._blocks import IqSink
from ...link.iq._files import RecordingWriter, files_of
from ...link.radio._radios import RadioError, Tuned, open_radio
from ...link.radio._sending import Sending, Transmission
from ...link.radio._udp import DatagramSource
from ..common import DATA_LOST, Parser, number, say
from ..control_flags import add_control_flags, read_control_flags
from ..files import (
    STANDARD_STREAM,
    KeepOlder,
    check_outputs,
    is_standard_output,
    open_input,
)
from . import flags
from .console import Console
from .streams import open_whole
from .tx_status import capacity, conclude, status

_FIXED_RUNG = "qpsk:turbo12"
_PATIENCE_S = 5.0


def _parser() -> Parser:
    parser = Parser(
        description="Sends a file or UDP datagrams to afec_rx.py, by radio or through an IQ file "
        "or a pipe.",
        epilog=flags.EXIT_STATUSES,
    )
    add = parser.add_argument
    add("--input", metavar="FILE", help="or - for standard input (default: a test pattern)")
    add(
        "--mode",
        metavar="{adaptive,RUNG}",
        help=f"(default adaptive with a return path, else {_FIXED_RUNG})",
    )
    add("--duration", type=number, metavar="S", help="end after this much signal")
    flags.add_status_flag(parser)
    add = parser.add_argument_group("live traffic").add_argument
    add(
        "--udp-in",
        metavar="[HOST:]PORT",
        help="send the datagrams that arrive here; a port alone is on loopback",
    )
    add(
        "--queue-delay",
        type=number,
        metavar="S",
        help=f"drop datagrams that would wait longer (default {Transmission.max_delay_s})",
    )
    flags.add_sample_flags(parser, transmit=True)
    flags.add_return_path_flags(parser, "--listen", "take the receiver's reports here")(
        "--time-limit",
        type=number,
        default=Transmission.time_limit_s,
        metavar="S",
        help="with --reliable, give up after this long without progress (default %(default)g)",
    )
    add_control_flags(parser, measures_delay=True)
    return parser


def main() -> int:
    args = _parser().parse_args()
    radio = flags.read_radio(args, transmit=True)
    adaptive = (args.mode or "").lower() == "adaptive"
    address = flags.return_address(args, "--listen", implied=adaptive or args.reliable)
    _check_traffic(args)
    _check_files(args, address)
    # The cheap settings are checked first, since a ladder may have rungs to measure.
    settings = Transmission(
        signal=flags.read_signal(args, None, radios=[radio]),
        rung=_FIXED_RUNG,
        amplitude=args.amplitude,
        duration_s=args.duration,
        latency_s=args.latency,
        reliable=args.reliable,
        time_limit_s=args.time_limit,
        max_delay_s=Transmission.max_delay_s if args.queue_delay is None else args.queue_delay,
    )
    ladder, control, fixed_rung = _read_mode(args, address)
    signal = flags.read_signal(args, ladder.frame_symbols, radios=[radio])
    settings = replace(settings, signal=signal, rung=fixed_rung or ladder[0].name)
    # In a pipe, the terminal's one live line is the receiver's.
    console = Console(
        0 if args.status is None and is_standard_output(args.iq_file) else args.status
    )

    with contextlib.suppress(KeepOlder), contextlib.ExitStack() as stack:
        data = None if args.input is None else stack.enter_context(open_input(args.input))
        inlet = None if args.udp_in is None else DatagramSource(args.udp_in)
        if address is not None:
            listener = report_receiver(address, key_file=args.key_file)
        sink: IqSink | Tuned
        if radio:
            stack.enter_context(console.catching_drivers())
            sink = open_radio(radio, signal, transmit=True)
            say(f"sending on {sink}")
        else:
            writer = RecordingWriter(args.iq_file, args.iq_format, signal.recording(args.freq))
            sink = IqSink(stack.enter_context(writer.open(open_whole)), writer.encoding)
            stack.enter_context(console.catching_drivers())
        link = Sending(settings, inlet or data, sink)
        if inlet:
            say(f"taking datagrams at {inlet.address}; {capacity(link)}")
        if address is not None:
            link.steer(listener, ladder, control, args.delay, fixed_rung)
        try:
            _run(link, console)
        except RadioError as error:
            console.say(f"error: {error}")
            return DATA_LOST
        if isinstance(sink, IqSink) and args.input and not link.framer.counts().confirmed:
            sink.flush()
        reading_error, writing_error = link.errors
        if reading_error:
            raise OSError(reading_error.errno, reading_error.strerror, args.input)
        if writing_error:
            raise KeepOlder
    return conclude(args, link, console)


def _check_traffic(args: argparse.Namespace) -> None:
    if args.udp_in is None:
        if args.queue_delay is not None:
            raise ValueError("--queue-delay is for --udp-in; a file waits as long as it must")
    elif args.input is not None:
        raise ValueError("--input and --udp-in both say what to send; drop one of them")
    elif args.reliable:
        raise ValueError("--reliable would delay datagrams without bound; use --listen to adapt")


def _check_files(args: argparse.Namespace, address: str | None) -> None:
    check_outputs(
        flags.label_files("--out-file", files_of(args.iq_file)),
        {"--input": args.input, "--plan": args.plan, "--key-file": args.key_file},
    )
    if args.iq_file is None:
        if args.iq_format:
            raise ValueError("--iq-format is for --out-file; a radio has no use for it")
        return
    if args.iq_file == STANDARD_STREAM and sys.stdout.isatty():
        raise ValueError("--out-file - would put samples on the terminal; add a pipe")
    path = Path("/dev/stdout" if args.iq_file == STANDARD_STREAM else args.iq_file)
    if path.is_file() or not path.exists():
        if address is not None:
            raise ValueError(
                "nothing can report back from a file; use a radio or a pipe, "
                "or else a fixed rung without --reliable and --listen"
            )
        if (args.input, args.udp_in, args.duration) == (None, None, None):
            raise ValueError("the test pattern never ends; give --input or --duration")


def _read_mode(
    args: argparse.Namespace, address: str | None
) -> tuple[Ladder, ControlSettings, str | None]:
    """The rung is None if it is to adapt."""
    mode = args.mode or ("adaptive" if address is not None else None)
    if mode and mode.lower() == "adaptive":
        return *read_control_flags(args), None
    if mode and ":" not in mode:
        near = did_you_mean(mode, ["adaptive"])
        raise ValueError(
            f"unknown mode {mode!r:.60}{near}; use adaptive or a rung such as qpsk:g2412"
        )
    # A rung that is held needs no threshold, and giving it one saves measuring it.
    ladder, control = read_control_flags(args, f"{mode or _FIXED_RUNG}@0")
    if mode is None and len(ladder) > 1:
        warnings.warn(f"without --listen nothing adapts, so {ladder[0].name} is held", stacklevel=1)
    return ladder, control, ladder.canonical(mode or ladder[0].name)


def _run(link: Sending, console: Console) -> None:
    warned = False

    def watch() -> bool:
        nonlocal warned
        console.update(link.time_s, lambda: status(link))
        unheard = link.listener and not link.listener.reports_received
        if unheard and link.time_s > _PATIENCE_S and not warned:
            warned = True
            console.say(
                f"no reports yet on port {link.listener.port}; check that the receiver has "
                "--report-to with this address, and the same key"
            )
        return link.poll()

    # Live traffic has no other end, so an interrupt is a good one.
    console.run(link, watch, finish=link.datagrams.end if link.datagrams else None)
