"""The flags that the transmitter and the receiver share."""

import argparse
from collections.abc import Sequence
from typing import Any

from ...link.iq._files import IQ_FORMATS
from ...link.iq._recording import ENCODINGS, Recording
from ...link.radio._radios import Radio
from ...link.radio._signal import Signal
from ...link.return_path._network import DEFAULT_ADDRESS, KEY_VARIABLE
from ..common import Parser, number

EXIT_STATUSES = "Exit status: 0 done, 1 data was lost or could not be stored, 2 bad usage or input."


def add_sample_flags(parser: Parser, kind_flag: str, radios: Sequence[str], file_flag: str) -> Any:
    """Returns the group's `add_argument`."""
    add = parser.add_argument_group("samples").add_argument
    add(
        kind_flag,
        dest="kind",
        type=str.lower,
        choices=["file", *radios],
        help=f"(default file, with {file_flag})",
    )
    add(file_flag, dest="iq_file", metavar="FILE", help="raw, .wav or SigMF, or - for a pipe")
    add(
        "--iq-format",
        type=str.lower,
        choices=IQ_FORMATS,
        help="(default: from the file's metadata or extension, else cf32)",
    )
    add(
        "--samp-rate",
        type=number,
        metavar="HZ",
        help=f"(default: the recording's, else {Signal.sample_rate:.0f})",
    )
    add(
        "--sps",
        type=number,
        metavar="N",
        help=f"samples a symbol (default {Signal.samples_per_symbol})",
    )
    add("--symbol-rate", type=number, metavar="HZ", help="in place of --sps")
    add("--rolloff", type=number, metavar="R", help=f"(default {Signal.rolloff})")

    radio = parser.add_argument_group("radio").add_argument
    radio("--freq", type=number, metavar="HZ", help="the carrier frequency; a radio needs it")
    radio("--gain", type=number, metavar="DB", help="(default: the middle of the radio's range)")
    radio("--args", metavar="TEXT", help="device arguments, such as serial=31F or driver=hackrf")
    radio("--antenna", metavar="NAME", help="the port to use (default: the driver's choice)")
    radio("--ppm", type=number, help="how fast the radio's oscillator runs; corrects the tuning")
    return add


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


def uses_radio(args: argparse.Namespace, kind_flag: str, file_flag: str) -> bool:
    if args.kind in (None, "file"):
        if not args.iq_file:
            raise ValueError(
                f"give {file_flag} FILE, or name a radio with {kind_flag} (see --help)"
            )
        for name in ("gain", "args", "antenna", "ppm"):
            if getattr(args, name) is not None:
                raise ValueError(f"--{name} is for a radio; drop it, or name one with {kind_flag}")
        return False
    if args.iq_file is not None:
        raise ValueError(f"{kind_flag} {args.kind} has no use for {file_flag}; drop one of them")
    if args.freq is None:
        raise ValueError(f"{kind_flag} {args.kind} needs --freq, the carrier frequency in Hz")
    return True


def read_signal(
    args: argparse.Namespace, frame_symbols: int | None, recording: Recording | None = None
) -> Signal:
    """A flag wins over what the recording says, and that over the default."""
    known = recording or Recording(encoding=ENCODINGS["cf32"])
    if args.sps is not None and args.symbol_rate is not None:
        raise ValueError("--sps and --symbol-rate say the same thing; drop one of them")
    sample_rate = _first(args.samp_rate, known.sample_rate, Signal.sample_rate)
    symbol_rate = _first(args.symbol_rate, known.symbol_rate)
    if symbol_rate is not None and args.sps is None and not 0 < 2 * symbol_rate <= sample_rate:
        raise ValueError(
            f"the symbol rate must be above 0 and at most half the sample rate of "
            f"{sample_rate:.10g} Hz, not {symbol_rate:.10g}"
        )
    return Signal(
        sample_rate=sample_rate,
        samples_per_symbol=_first(
            args.sps, sample_rate / symbol_rate if symbol_rate else Signal.samples_per_symbol
        ),
        rolloff=_first(args.rolloff, known.rolloff, Signal.rolloff),
        frame_symbols=_first(frame_symbols, known.frame_symbols, Signal.frame_symbols),
    )


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def read_radio(args: argparse.Namespace, signal: Signal) -> Radio:
    return Radio(
        kind=args.kind,
        sample_rate=signal.sample_rate,
        frequency_hz=args.freq,
        gain_db=args.gain,
        args=args.args or "",
        antenna=args.antenna,
        error_ppm=args.ppm or 0,
    )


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
