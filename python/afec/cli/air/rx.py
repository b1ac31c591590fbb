"""Decodes a radio, a file or a pipe."""

import argparse
import contextlib
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

from ...control._frame_rungs import check_distinct
from ...control._plan import load_fitting
from ...link._remedies import remedy_phrases
from ...link._report_blocks import report_sender
from ...link.iq._blocks import IqSink, iq_file_source
from ...link.iq._files import IQ_FORMATS, RecordingWriter, files_of
from ...link.radio._radios import Radio, open_radio
from ...link.radio._receiving import Ending, Receiving, Reception
from ...link.radio._sending import Transmission
from ...link.radio._udp import DatagramSink
from ..common import DATA_LOST, DONE, Parser, number, say
from ..control_flags import add_frame_flag
from ..files import STANDARD_STREAM, check_outputs, is_standard_output, write_json
from . import flags, verdict
from .advice import advice
from .console import Console, datagrams, decibels, level, size, tally
from .streams import open_growing

_PATIENCE_S = 5.0
_LOSS_FRAMES = 100


def _parser() -> Parser:
    parser = Parser(
        description="Receives what afec_tx.py sends, from a radio, an IQ file or a pipe.",
        epilog=flags.EXIT_STATUSES,
    )
    add = parser.add_argument
    add("--output", metavar="FILE", help="or - for standard output; lost bytes become zeros")
    add(
        "--udp-out",
        metavar="[HOST:]PORT",
        help="pass on the datagrams of afec_tx.py --udp-in; a port alone is on loopback",
    )
    add("--json", metavar="FILE", help="write the results as JSON")
    add("--record", metavar="FILE", help="keep the samples too: raw, .wav or SigMF")
    add("--record-format", type=str.lower, choices=IQ_FORMATS, help="as --iq-format")
    add("--duration", type=number, metavar="S", help="end after this much signal")
    add("--keep-listening", action="store_true", help="with a radio, go on after a stream's end")
    add(
        "--max-offset",
        type=number,
        metavar="HZ",
        help="ignore signals further from the centre (default: search the whole sampled band)",
    )
    flags.add_status_flag(parser)
    flags.add_sample_flags(parser, transmit=False)
    flags.add_return_path_flags(parser, "--report-to", "send reports to the transmitter here")(
        "--time-limit",
        type=number,
        metavar="S",
        help="give up on a stream after this long without a frame "
        f"(default: {Transmission.time_limit_s:g} with --reliable, else never)",
    )
    add = parser.add_argument_group("frames").add_argument
    add("--code", action="append", default=[], help="a code of your own in use; may be repeated")
    add("--plan", metavar="FILE", help="take the codes and the frame length from a plan")
    add_frame_flag(add)
    return parser


def main() -> int:
    args = _parser().parse_args()
    radio = flags.read_radio(args, transmit=False)
    address = flags.return_address(args, "--report-to", implied=args.reliable)
    if args.record_format and args.record is None:
        raise ValueError("--record-format needs --record FILE")
    if radio and args.iq_format:
        raise ValueError("--iq-format is for --in-file; a recording's is --record-format")
    if args.udp_out is not None and (args.output is not None or args.reliable):
        raise ValueError("--output and --reliable are for a file; drop them, or --udp-out")

    console = Console(args.status)
    source: Any = None if radio else iq_file_source(args.iq_file, args.iq_format)
    check_outputs(
        {"--output": args.output, "--json": args.json}
        | flags.label_files("--record", files_of(args.record)),
        {"--plan": args.plan, "--key-file": args.key_file}
        | flags.label_files("--in-file", source.recording.files if source else ()),
    )
    settings = _read_settings(args, source, radio)
    frequency_hz = args.freq if args.freq is not None else source and source.recording.frequency_hz
    if args.record is not None:
        facts = settings.signal.recording(frequency_hz)
        writer = RecordingWriter(args.record, args.record_format, facts)
    sender = None if address is None else report_sender(address, key_file=args.key_file)
    outlet = None if args.udp_out is None else DatagramSink(args.udp_out)

    with console.catching_drivers():
        if radio:
            source = open_radio(radio, settings.signal, transmit=False)
        link = Receiving(settings, source, sender)
    with contextlib.ExitStack() as stack:
        if args.output is not None:
            stale = not is_standard_output(args.output)
            link.write_to(stack.enter_context(open_growing(args.output, flags=0)), stale)
        if args.record is not None:
            link.record_to(_recorder(args.record, writer, stack))
        stack.enter_context(console.catching_drivers())
        if radio:
            say(f"tuned to {source}")
        if outlet:
            link.forward_to(outlet)
            say(f"passing datagrams on to {outlet.address}")
        finish = partial(link.end, Ending.INTERRUPT)
        console.run(link, _Watcher(link, console), finish, survives_crash=True)
        link.finish_output()

    outcome = verdict.Verdict(args, link, console)
    for line in outcome.lines():
        say(line)
    if args.json is not None:
        write_json(args.json, outcome.document())
    return DATA_LOST if outcome.failed else DONE


def _recorder(name: str, writer: RecordingWriter, stack: contextlib.ExitStack) -> IqSink:
    """An older recording stays as it is until there is a sample to put in its place."""
    own = stack.enter_context(contextlib.ExitStack())
    start = partial(own.enter_context, writer.open(open_growing))
    is_older = not is_standard_output(name) and any(Path(n).is_file() for n in files_of(name))
    return IqSink(start if is_older else start(), writer.encoding, essential=False)


def _is_stored(name: str) -> bool:
    return Path("/dev/stdin" if name == STANDARD_STREAM else name).is_file()


def _read_settings(args: argparse.Namespace, source: Any, radio: Radio | None) -> Reception:
    codes, frame_symbols = args.code, args.frame_symbols
    if args.plan is not None:
        ladder = load_fitting(args.plan, frame_symbols).ladder
        codes, frame_symbols = [*codes, *ladder.codes], ladder.frame_symbols
    signal = flags.read_signal(args, frame_symbols, source and source.recording, [radio])
    check_distinct(args.code, signal.frame_symbols)
    default_limit_s = Transmission.time_limit_s if args.reliable else None
    return Reception(
        signal=signal,
        codes=codes,
        duration_s=args.duration,
        time_limit_s=default_limit_s if args.time_limit is None else args.time_limit,
        max_offset_hz=args.max_offset,
        keep_listening=args.keep_listening or args.udp_out is not None,
        # All of a recording's datagrams at once would overflow their reader's socket.
        paced=bool(source and args.udp_out is not None and _is_stored(args.iq_file)),
    )


class _Watcher:
    """Keeps the user informed while the link runs."""

    def __init__(self, link: Receiving, console: Console) -> None:
        self._link, self._console = link, console
        self._advice_due_s = max(_PATIENCE_S, 10 * link.settings.signal.frame_s)
        #: Slots and intact frames so far, at moments that span the latest frames.
        self._history = deque([(0, 0)])

    def __call__(self) -> None:
        link = self._link
        link.poll()
        if self._console.crash is not None:
            link.end(Ending.STALL)
            link.intake.abandon()
        intact = link.deframer.counts().frames_intact
        if not intact:
            self._history[0] = (link.slots, 0)
        elif link.slots > self._history[-1][0]:
            self._history.append((link.slots, intact))
            while link.slots - self._history[1][0] >= _LOSS_FRAMES:
                self._history.popleft()
        self._console.update(link.time_s, self._status)

        # The receiver is started first, so the advice changes when a signal comes.
        if link.by_radio and not intact and link.time_s > self._advice_due_s:
            self._advice_due_s = link.time_s + _PATIENCE_S
            self._console.advise(f"nothing decoded yet: {advice(link)}")

    def _status(self) -> str:
        link, sync = self._link, self._link.synchroniser
        if sync.locked():
            offset_khz = link.carrier_offset_hz / 1e3
            parts = ["LOCK", decibels(link.deframer.esn0_db()), f"{offset_khz:+.2f} kHz"]
            parts.append(link.deframer.rung())
        else:
            parts = ["no lock", level(sync.level_db())]
        slots, intact = (b - a for a, b in zip(self._history[0], self._history[-1], strict=True))
        if slots:
            parts.append(f"loss {max(1 - intact / slots, 0):.0%}")
        parts.append(f"overflows {tally(self._console.overflows(link.intake))}")
        counts = link.deframer.counts()
        parts.append(
            datagrams(counts.pdus_delivered) if link.datagrams else size(counts.bytes_delivered)
        )
        if sync.locked():
            parts += remedy_phrases(link.remedies())
        return "  ".join(parts)
