"""The flags that the transmitter and the receiver share."""

import argparse
import math
from collections.abc import Callable, Sequence
from typing import Any

from ...link._keys import KEY_VARIABLE
from ...link._report_blocks import DEFAULT_ADDRESS
from ...link.iq._files import IQ_FORMATS
from ...link.iq._recording import Recording
from ...link.radio._radios import Radio
from ...link.radio._sending import Transmission
from ...link.radio._signal import Signal, with_prefix
from ..common import Parser, number

EXIT_STATUSES = "Exit status: 0 done, 1 data was lost or could not be stored, 2 bad usage or input."

#: The flags that name a radio and a file, to receive and to transmit.
_END_FLAGS = {False: ("--source", "--in-file"), True: ("--sink", "--out-file")}
_FILE_HELP = "raw, .wav or SigMF, or - for a pipe"
_SINKS, _SOURCES = ("usrp", "soapy"), ("usrp", "rtl", "soapy")
#: Each radio setting's flag, as its type, its value's name and its help.
_RADIO_FLAGS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "freq": (number, "HZ", "the carrier frequency, such as 433.9M; a radio needs it"),
    "gain": (number, "DB", "(default: a moderate one, which is printed)"),
    "args": (str, "TEXT", "device arguments, such as serial=31F or driver=hackrf"),
    "antenna": (str, "NAME", "the port to use (default: the driver's choice)"),
    "bandwidth": (number, "HZ", "of the analogue filter (default: near the sample rate)"),
    "ppm": (number, "PPM", "how fast the radio's oscillator runs; corrects the tuning"),
}


def add_sample_flags(parser: Parser, transmit: bool) -> None:
    """For a program with one radio or file. They set `kind` and `iq_file`."""
    kind_flag, file_flag = _END_FLAGS[transmit]
    add = parser.add_argument_group("samples").add_argument
    kinds = ["file", *(_SINKS if transmit else _SOURCES)]
    add(
        kind_flag,
        dest="kind",
        type=str.lower,
        choices=kinds,
        help=f"(default file, with {file_flag})",
    )
    add(file_flag, dest="iq_file", metavar="FILE", help=_FILE_HELP)
    _add_format_flag(add)
    _add_signal_flags(add, transmit)
    _add_radio_flags(parser.add_argument_group("radio").add_argument)


def add_station_flags(parser: Parser, files: bool = True) -> None:
    """For a program that both sends and receives. `read_radios` reads them."""
    add = parser.add_argument_group("samples").add_argument
    file = ["file"] * files
    add("--sink", type=str.lower, choices=[*file, *_SINKS], help="the radio that sends")
    add(
        "--source",
        type=str.lower,
        choices=[*file, *_SOURCES],
        help="the radio that receives (default: the same one)",
    )
    if files:
        add("--out-file", metavar="FILE", help="in place of --sink: a named pipe of cf32")
        add("--in-file", metavar="FILE", help="in place of --source")
        _add_format_flag(add)
    _add_signal_flags(add, transmit=True)
    about = "Each is for both directions. --tx-freq, --rx-gain and so on are for one."
    add = parser.add_argument_group("radios", about).add_argument
    _add_radio_flags(add)
    for name, (kind, _, _) in _RADIO_FLAGS.items():
        for direction in ("tx", "rx"):
            add(f"--{direction}-{name}", type=kind, help=argparse.SUPPRESS)


def _add_format_flag(add: Any) -> None:
    add(
        "--iq-format",
        type=str.lower,
        choices=IQ_FORMATS,
        help="(default: from the file's metadata or extension, else cf32)",
    )


def _add_signal_flags(add: Any, transmit: bool) -> None:
    add(
        "--samp-rate",
        type=number,
        metavar="HZ",
        help=f"(default: the recording's, else {with_prefix(Signal.sample_rate)}, "
        "or the least that the radio is made for)",
    )
    add(
        "--sps",
        type=number,
        metavar="N",
        help=f"samples a symbol (default {Signal.samples_per_symbol})",
    )
    add("--symbol-rate", type=number, metavar="HZ", help="in place of --sps")
    add("--rolloff", type=number, metavar="R", help=f"(default {Signal.rolloff})")
    if transmit:
        add(
            "--amplitude",
            type=number,
            default=Transmission.amplitude,
            metavar="A",
            help="the peak of I and Q, where 1 is full scale (default %(default)s)",
        )


def _add_radio_flags(add: Any) -> None:
    for name, (kind, metavar, about) in _RADIO_FLAGS.items():
        add(f"--{name}", type=kind, metavar=metavar, help=about)


def add_return_path_flags(parser: Parser, address_flag: str, address_help: str) -> Any:
    """Returns the group's `add_argument`."""
    add = parser.add_argument_group("return path").add_argument
    add(
        address_flag,
        dest="address",
        nargs="?",
        const=DEFAULT_ADDRESS,
        metavar="[HOST:]PORT",
        help=f"{address_help} (alone: {DEFAULT_ADDRESS})",
    )
    add("--key-file", metavar="FILE", help=f"a shared key, which may also be in ${KEY_VARIABLE}")
    add("--reliable", action="store_true", help=f"send lost bytes again; implies {address_flag}")
    return add


def return_address(args: argparse.Namespace, flag: str, implied: bool) -> str | None:
    address = DEFAULT_ADDRESS if implied and args.address is None else args.address
    if args.key_file is not None and address is None:
        raise ValueError(f"--key-file is for a return path; add {flag}")
    if args.key_file == "":
        raise ValueError("--key-file is empty; name a file")
    return address


def read_radio(args: argparse.Namespace, transmit: bool) -> Radio | None:
    """None if the samples are a file's."""
    return _read_end(args, args.kind, args.iq_file, transmit)


def read_radios(args: argparse.Namespace) -> tuple[Radio | None, Radio | None]:
    """The one that sends and the one that receives, each None if a file takes its place."""
    has_files = hasattr(args, "in_file")
    out_file, in_file = (args.out_file, args.in_file) if has_files else (None, None)
    sink = args.sink or (args.source if args.source in _SINKS and not out_file else None)
    source = args.source or (None if in_file else args.sink)
    if not (sink or has_files):
        raise ValueError("name the radio that sends with --sink (see --help)")
    tx = _read_end(args, sink, out_file, transmit=True, prefix="tx_")
    rx = _read_end(args, source, in_file, transmit=False, prefix="rx_")
    if not (tx or rx):
        _refuse_radio_flags(args, "", "--sink")
    if tx and rx and tx.kind != rx.kind and args.args is not None:
        raise ValueError("--args would go to both radios; use --tx-args and --rx-args")
    if tx and rx and tx.arguments == rx.arguments and not tx.driver.full_duplex:
        raise ValueError(
            f"a {tx.driver.name} cannot send and receive at once; add a second radio, such as "
            "--source rtl, or tell two apart by serial= in --tx-args and --rx-args"
        )
    return tx, rx


def _read_end(
    args: argparse.Namespace, kind: str | None, file: str | None, transmit: bool, prefix: str = ""
) -> Radio | None:
    """A flag with the `prefix` wins over the one for both directions."""
    settings = {n: _first(getattr(args, prefix + n), getattr(args, n)) for n in _RADIO_FLAGS}
    kind_flag, file_flag = _END_FLAGS[transmit]
    if kind is None or kind == "file":
        if not file:
            raise ValueError(
                f"give {file_flag} FILE, or name a radio with {kind_flag} (see --help)"
            )
        _refuse_radio_flags(args, prefix, kind_flag)
        return None
    if file is not None:
        raise ValueError(f"{kind_flag} {kind} has no use for {file_flag}; drop one of them")
    if settings["freq"] is None:
        raise ValueError(f"{kind_flag} {kind} needs --freq, the carrier frequency, such as 433.9M")
    return Radio(
        kind=kind,
        frequency_hz=settings["freq"],
        gain_db=settings["gain"],
        bandwidth_hz=settings["bandwidth"],
        args=settings["args"] or "",
        antenna=settings["antenna"],
        error_ppm=settings["ppm"] or 0,
    )


def _refuse_radio_flags(args: argparse.Namespace, prefix: str, kind_flag: str) -> None:
    """A file has a use for the frequency alone, as metadata."""
    for name in (prefix + name for name in _RADIO_FLAGS if name != "freq"):
        if getattr(args, name) is not None:
            flag = "--" + name.replace("_", "-")
            raise ValueError(f"{flag} is for a radio; drop it, or name one with {kind_flag}")


def read_signal(
    args: argparse.Namespace,
    frame_symbols: int | None,
    recording: Recording | None = None,
    radios: Sequence[Radio | None] = (),
) -> Signal:
    """A flag wins over what the recording says, and that over the default.

    A radio that is not made for the default sample rate gets a multiple of it. The symbol rate
    stays, so that the same flags give the same signal on any radio.
    """
    known = recording or Recording()
    if args.sps is not None and args.symbol_rate is not None:
        raise ValueError("--sps and --symbol-rate say the same thing; drop one of them")
    given_rate = _first(args.samp_rate, known.sample_rate)
    least_rate = max((radio.driver.least_sample_rate for radio in radios if radio), default=0)
    multiple = max(math.ceil(least_rate / Signal.sample_rate), 1) if given_rate is None else 1
    sample_rate = _first(given_rate, multiple * Signal.sample_rate)
    symbol_rate = _first(args.symbol_rate, known.symbol_rate)
    if symbol_rate is None or args.sps is not None:
        sps = multiple * _first(args.sps, Signal.samples_per_symbol)
    elif 0 < 2 * symbol_rate <= sample_rate:
        sps = sample_rate / symbol_rate
    else:
        raise ValueError(
            f"the symbol rate must be above 0 and at most half the sample rate of "
            f"{sample_rate:.10g} Hz, not {symbol_rate:.10g}"
        )
    return Signal(
        sample_rate=sample_rate,
        samples_per_symbol=sps,
        rolloff=_first(args.rolloff, known.rolloff, Signal.rolloff),
        frame_symbols=_first(frame_symbols, known.frame_symbols, Signal.frame_symbols),
    )


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def add_status_flag(parser: Parser) -> None:
    parser.add_argument(
        "--status",
        type=number,
        metavar="S",
        help="print a status line every S seconds of signal, as for a log; 0 for none "
        "(default: one live line, on a terminal)",
    )


def label_files(flag: str, names: Sequence[str]) -> dict[str, str | None]:
    """A recording's samples and metadata, as check_outputs takes them."""
    return dict(zip((flag, f"the metadata of {flag}"), names, strict=False))
