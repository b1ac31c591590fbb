"""One end of an IP link: a TUN interface over radios or pipes."""

import argparse
import warnings
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from ... import _checks
from ...link import transceiver
from ...link.network._interface import Interface, Tun, read_address
from ...link.network._pipes import PipeSink, PipeSource
from ...link.radio._radio_ends import Intake
from ...link.radio._radios import Radio, RadioError, open_radio
from ...link.radio._signal import Signal
from ..air import flags as air_flags
from ..air.console import Console, tally
from ..common import DATA_LOST, DONE, Parser, number, say
from ..files import STANDARD_STREAM, is_standard_output
from .flags import add_link_flags, read_link_flags
from .watching import Watch


def parser() -> Parser:
    parser = Parser(
        description="Gives this computer a network interface that leads, by radio or through "
        "named pipes, to another afec_net.py. To try it without a radio, run afec_emulator.py.",
        epilog="Exit status: 0 ended on request, 1 the link failed, 2 bad usage or input.",
    )
    add = parser.add_argument
    add("--tun", default="afec0", metavar="NAME", help="the interface (default %(default)s)")
    add(
        "--address",
        action="append",
        default=[],
        metavar="CIDR",
        help="give it this address, such as 10.0.0.1/24 or fd00::1/64; may be repeated",
    )
    add(
        "--lead",
        type=number,
        metavar="S",
        help="make each frame this long before the radio needs it; raise it if the radio runs "
        "dry (default: 1.25 frames, and at least 30ms)",
    )
    add_link_flags(parser)
    air_flags.add_station_flags(parser)
    return parser


def main() -> int:
    args = parser().parse_args()
    interface = Interface(args.tun, [read_address(text) for text in args.address], args.mtu)
    tx, rx = air_flags.read_radios(args)
    _check_samples(args, tx, rx)
    sink = None if tx else PipeSink(args.out_file)
    source = None if rx else PipeSource(args.in_file)
    console = Console(args.status)
    settings = read_link_flags(args)
    signal = air_flags.read_signal(args, settings["ladder"].frame_symbols, radios=(tx, rx))
    end = _transceiver(signal, tx, rx, args.lead, settings)

    with interface.opened() as descriptor, console.catching_drivers():
        if not end.has_key:
            warnings.warn(
                "without --key-file, anyone on the frequency can inject packets", stacklevel=1
            )
        top, tun = gr.top_block("afec_net"), Tun(descriptor)
        tun.join(top, end)
        if tx:
            sender = open_radio(tx, signal, transmit=True)
            say(f"sending on {sender}")
            sink = sender.block
        if rx:
            receiver = open_radio(rx, signal, transmit=False)
            say(f"tuned to {receiver}")
            source = Intake(receiver)
            top.connect(receiver.block, source)
        top.connect(source, end, blocks.multiply_const_cc(args.amplitude), sink)

        watch = Watch(args, console, [end], [tun])
        try:
            console.run(top, watch)
            problem = watch.problem or (None if watch() else "the radio has stopped")
        except RadioError as error:
            problem = str(error)

    if console.underflows:
        console.say(f"warning: the radio ran dry {console.underflows:,} times; raise --lead")
    if overflows := console.overflows(source):
        console.say(f"warning: {tally(overflows)} overflows; lower --samp-rate")
    console.say(watch.summary())
    if problem:
        console.say(f"error: {problem}")
    return DATA_LOST if problem else DONE


def _check_samples(args: argparse.Namespace, tx: Radio | None, rx: Radio | None) -> None:
    _checks.number("the amplitude", args.amplitude, 1e-6, 1)
    if args.iq_format not in (None, "cf32"):
        raise ValueError(f"the pipes of afec_net.py carry cf32, not {args.iq_format}")
    is_own_output = (
        args.out_file and Path(args.out_file).is_fifo() and is_standard_output(args.out_file)
    )
    if is_own_output or STANDARD_STREAM in (args.out_file, args.in_file):
        raise ValueError("afec_net.py needs named pipes, not standard ones; make them with mkfifo")
    if args.out_file and args.out_file == args.in_file:
        raise ValueError("--out-file and --in-file are the same pipe; each direction needs its own")
    if tx and rx and tx.frequency_hz == rx.frequency_hz:
        warnings.warn(
            "both directions are on one frequency, so unless cables keep them apart this end "
            "will hear only itself; use --tx-freq and --rx-freq",
            stacklevel=1,
        )


def _transceiver(
    signal: Signal,
    tx: Radio | None,
    rx: Radio | None,
    lead_s: float | None,
    settings: dict[str, Any],
) -> transceiver:
    sps = signal.samples_per_symbol
    if abs(sps - round(sps)) > 1e-6:
        raise ValueError(f"a transmitter needs a whole number of samples a symbol, not {sps:g}")
    is_one_radio = tx and rx and (tx.kind, tx.arguments) == (rx.kind, rx.arguments)
    # Frames that are timed by the computer must keep up with the radio's own oscillator.
    speed = 1 + 1e-6 * tx.error_ppm if tx and not is_one_radio else 1
    end = transceiver(
        symbol_rate=signal.symbol_rate * speed,
        samples_per_symbol=round(sps),
        rolloff=signal.rolloff,
        clock="received" if is_one_radio else "computer",
        lead_s=0 if lead_s is None and not tx else lead_s,
        **settings,
    )
    if tx and rx and (apart_hz := abs(tx.frequency_hz - rx.frequency_hz)):
        # Or the search might find this end's own signal.
        end.synchroniser.set_carrier_range(apart_hz / 2 / signal.symbol_rate)
    return end
