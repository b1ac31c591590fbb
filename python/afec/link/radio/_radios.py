"""Opening radios, through gr-uhd and gr-soapy."""

import os
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

from ._drivers import LONGEST_QUEUE, UHD, Queue
from ._signal import Signal, with_prefix
from ._tuning import Radio as Radio
from ._tuning import check_rate_suits, tune_soapy, tune_usrp

_IF_ABSENT = {
    "usrp": "check its cable and the device arguments, and that uhd_find_devices lists it",
    "rtl": "check that it is plugged in, that soapysdr-module-rtlsdr is installed, and that "
    "no other program or the dvb_usb_rtl28xxu kernel module holds it",
    "soapy": "check its cable and the device arguments, and that SoapySDRUtil --find lists it",
}


class RadioError(OSError):
    """A radio failed after it had started."""


@dataclass(frozen=True, kw_only=True)
class Tuned:
    """A driver's block, and the settings in force. One that the radio lacks is None."""

    block: Any
    radio: Radio
    sample_rate: float
    bandwidth_hz: float | None
    #: In words, with the range that it was chosen from or how it is shared among stages.
    gain: str | None
    queue: Queue

    @property
    def queue_s(self) -> float:
        return self.queue.samples / self.sample_rate

    def __str__(self) -> str:
        parts = [with_prefix(self.radio.frequency_hz, "Hz"), with_prefix(self.sample_rate, "S/s")]
        if self.bandwidth_hz:
            parts.append(f"filter {with_prefix(round(self.bandwidth_hz, -3), 'Hz')}")
        if self.gain:
            parts.append(f"gain {self.gain}")
        if self.radio.samples_directly:
            parts.append("direct sampling")
        return ", ".join(parts)


def open_radio(radio: Radio, signal: Signal, transmit: bool) -> Tuned:
    """Given the same device arguments, the two directions share one device."""
    rate = signal.sample_rate
    check_rate_suits(radio.driver, rate)
    try:
        block, queue = (_open_usrp if radio.kind == "usrp" else _open_soapy)(radio, rate, transmit)
    except ImportError as error:
        raise ValueError(f"this GNU Radio cannot drive a {radio.kind} radio: {error}") from None
    except (RuntimeError, LookupError, ValueError) as error:
        raise ValueError(
            f"cannot open the {radio.kind} radio ({error}); {_IF_ABSENT[radio.kind]}"
        ) from None
    tune = tune_usrp if radio.kind == "usrp" else partial(tune_soapy, transmit=transmit)
    try:
        bandwidth_hz, gain = tune(block, radio, rate)
    except (RuntimeError, LookupError) as error:
        raise ValueError(f"the {radio.driver.name} refused a setting: {error}") from None
    if bandwidth_hz and bandwidth_hz < signal.bandwidth_hz:
        warnings.warn(
            f"the radio's filter of {with_prefix(bandwidth_hz, 'Hz')} is narrower than the "
            f"signal's {with_prefix(signal.bandwidth_hz, 'Hz')}",
            stacklevel=2,
        )
    return Tuned(
        block=block,
        radio=radio,
        sample_rate=rate,
        bandwidth_hz=bandwidth_hz,
        gain=gain,
        queue=queue,
    )


def _open_usrp(radio: Radio, rate: float, transmit: bool) -> tuple[Any, Queue]:
    # UHD reads these as it loads. gr-uhd reports overflows and underflows in words too.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    if transmit:
        return uhd.usrp_sink(radio.args, stream, ""), UHD.queue(rate)
    return uhd.usrp_source(radio.args, stream), Queue(0)


def _open_soapy(radio: Radio, rate: float, transmit: bool) -> tuple[Any, Queue]:
    from gnuradio import soapy

    def opened(queue: Queue) -> tuple[Any, Queue]:
        make = soapy.sink if transmit else soapy.source
        driver = "driver=rtlsdr" if radio.kind == "rtl" else ""
        return make(driver, "fc32", 1, radio.args, queue.stream_args, [""], [""]), queue

    try:
        return opened(radio.driver.queue(rate) if transmit else Queue(0))
    except ValueError as error:
        if "stream argument" not in str(error):
            raise
        return opened(LONGEST_QUEUE)  # a version of the driver that cannot be told
