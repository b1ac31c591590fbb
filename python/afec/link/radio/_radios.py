"""Opening and tuning radios, through gr-uhd and gr-soapy.

Both drivers quietly change or ignore a setting that is out of range, so each is checked here.
"""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..._checks import number

_Ranges = Sequence[tuple[float, float]]

#: From rtl-sdr.h, as is the rate above which samples are lost.
_RTL_RATES = ((225_001, 300_000), (900_001, 3_200_000))
_RTL_LOSSLESS_RATE = 2.4e6
#: A rate this near to the one asked for is left to the receiver's timing recovery.
_RATE_TOLERANCE = 10e-6

_IF_ABSENT = {
    "usrp": "check its cable and the device arguments, and that uhd_find_devices lists it",
    "rtl": "check that it is plugged in, that soapysdr-module-rtlsdr is installed, and that "
    "no other program or the dvb_usb_rtl28xxu kernel module holds it",
    "soapy": "check its cable and the device arguments, and that SoapySDRUtil --find lists it",
}


@dataclass(frozen=True, kw_only=True)
class Radio:
    #: usrp, rtl or soapy.
    kind: str
    sample_rate: float
    frequency_hz: float
    #: None is the middle of the radio's range.
    gain_db: float | None = None
    args: str = ""
    antenna: str | None = None
    #: How fast its oscillator runs.
    error_ppm: float = 0.0

    def __post_init__(self) -> None:
        number("the frequency", self.frequency_hz, 0, 1e12)
        number("the oscillator's error", self.error_ppm, -1000, 1000)
        if self.kind == "soapy" and not self.args.strip():
            raise ValueError("a SoapySDR radio needs device arguments, such as driver=hackrf")
        if self.kind == "rtl":
            _check_within("sample rate", self.sample_rate, _RTL_RATES, "Hz")
            if self.sample_rate > _RTL_LOSSLESS_RATE:
                warnings.warn("an RTL-SDR loses samples above 2.4 MS/s", stacklevel=2)

    @property
    def tuned_hz(self) -> float:
        return self.frequency_hz / (1 + 1e-6 * self.error_ppm)


def open_radio(radio: Radio, transmit: bool) -> tuple[Any, Radio]:
    """The driver's block, tuned, and the settings with the gain filled in."""
    opened = False
    try:
        block = (_open_usrp if radio.kind == "usrp" else _open_soapy)(radio, transmit)
        opened = True
        gain_db = (_tune_usrp if radio.kind == "usrp" else _tune_soapy)(block, radio)
    except ImportError as error:
        raise ValueError(f"this GNU Radio cannot drive a {radio.kind} radio: {error}") from None
    except (RuntimeError, LookupError, ValueError) as error:
        if opened:
            raise ValueError(str(error)) from None
        raise ValueError(
            f"cannot open the {radio.kind} radio ({error}); {_IF_ABSENT[radio.kind]}"
        ) from None
    return block, replace(radio, gain_db=gain_db)


def _open_usrp(radio: Radio, transmit: bool) -> Any:
    # UHD reads these as it loads. gr-uhd reports overflows and underflows in words too.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    return (
        uhd.usrp_sink(radio.args, stream, "") if transmit else uhd.usrp_source(radio.args, stream)
    )


def _tune_usrp(block: Any, radio: Radio) -> float:
    def ends(span: Any) -> tuple[float, float]:
        return span.start(), span.stop()

    if radio.antenna:
        block.set_antenna(_antenna(radio.antenna, block.get_antennas(0)), 0)
    block.set_samp_rate(radio.sample_rate)
    _check_rate(radio, block.get_samp_rate())
    _check_within("frequency", radio.tuned_hz, [ends(block.get_freq_range(0))], "Hz")
    block.set_center_freq(radio.tuned_hz, 0)
    gain_db = _gain_db(radio, *ends(block.get_gain_range(0)))  # which depends on the frequency
    block.set_gain(gain_db, 0)
    return gain_db


def _open_soapy(radio: Radio, transmit: bool) -> Any:
    from gnuradio import soapy

    driver = "driver=rtlsdr" if radio.kind == "rtl" else ""
    return (soapy.sink if transmit else soapy.source)(driver, "fc32", 1, radio.args, "", [""], [""])


def _tune_soapy(block: Any, radio: Radio) -> float:
    def ends(*spans: Any) -> _Ranges:
        return [(span.minimum(), span.maximum()) for span in spans]

    if radio.antenna:
        block.set_antenna(0, _antenna(radio.antenna, block.list_antennas(0)))
    _check_within("sample rate", radio.sample_rate, ends(*block.get_sample_rate_range(0)), "Hz")
    block.set_sample_rate(0, radio.sample_rate)
    _check_rate(radio, block.get_sample_rate(0))
    _check_within("frequency", radio.tuned_hz, ends(*block.get_frequency_range(0)), "Hz")
    block.set_frequency(0, radio.tuned_hz)
    if block.has_gain_mode(0):
        block.set_gain_mode(0, False)  # a step of the radio's own AGC would spoil a frame
    # An RTL-SDR's overall gain would be shared with the IF stages that some tuners have.
    stage = ("TUNER",) if radio.kind == "rtl" else ()
    gain_db = _gain_db(radio, *ends(block.get_gain_range(0, *stage))[0])
    block.set_gain(0, *stage, gain_db)
    return gain_db


def _check_within(name: str, value: float, ranges: _Ranges, unit: str) -> None:
    if ranges and not any(low <= value <= high for low, high in ranges):
        spans = (f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in ranges)
        raise ValueError(
            f"this radio cannot take a {name} of {value:.10g} {unit}; use {' or '.join(spans)}"
        )


def _check_rate(radio: Radio, actual: float) -> None:
    if abs(actual / radio.sample_rate - 1) > _RATE_TOLERANCE:
        raise ValueError(
            f"this radio cannot take a sample rate of {radio.sample_rate:.10g} Hz; "
            f"the nearest that it offers is {actual:.10g}"
        )


def _gain_db(radio: Radio, low: float, high: float) -> float:
    if radio.gain_db is None:
        return (low + high) / 2
    _check_within("gain", radio.gain_db, [(low, high)], "dB")
    return radio.gain_db


def _antenna(name: str, names: Sequence[str]) -> str:
    for known in names:
        if known.lower() == name.lower():
            return known
    raise ValueError(f"this radio has no antenna {name!r:.40}; use one of {', '.join(names)}")
