"""What each driver does and does not say of itself. The facts are from the drivers' source."""

import math
from collections.abc import Callable
from dataclasses import dataclass

#: How much signal a driver's queue should hold, where that can be chosen. Less would run dry
#: when the computer is busy, and more would delay every change of rung.
_QUEUE_S = 0.1


@dataclass(frozen=True)
class Queue:
    """What a driver holds between our last block and the antenna, and drops when it closes."""

    samples: int
    #: The stream arguments that make it so short.
    stream_args: str = ""


#: LimeSuite's own choice, and the longest of any driver that we know.
LONGEST_QUEUE = Queue(4 << 20)


def _hackrf_queue(sample_rate: float) -> Queue:
    """SoapyHackRF has up to 15 buffers and libhackrf 4 more, all of 131,072 samples."""
    length = 1 << 17
    buffers = min(max(math.ceil(_QUEUE_S * sample_rate / length), 2), 15)
    return Queue((buffers + 4) * length, f"buffers={buffers}")


def _lime_queue(sample_rate: float) -> Queue:
    length = max(round(_QUEUE_S * sample_rate), 1 << 16)
    return Queue(length, f"bufferLength={length}")


@dataclass(frozen=True, kw_only=True)
class Driver:
    """The defaults are what must be assumed of a driver that is not listed."""

    name: str
    queue: Callable[[float], Queue] = lambda _: LONGEST_QUEUE
    #: The least that the hardware is specified for, where the driver offers less.
    least_sample_rate: float = 0
    full_duplex: bool = True
    reports_overflows: bool = False
    #: gr-soapy looks for an underflow in the result of writeStream, where none of these puts it.
    reports_underflows: bool = False


#: The largest buffer is an N210's, of 1 MB.
UHD = Driver(
    name="USRP", queue=lambda _: Queue(1 << 18), reports_overflows=True, reports_underflows=True
)
RTL_SDR = Driver(name="RTL-SDR", full_duplex=False, reports_overflows=True)
#: By the device argument `driver`.
SOAPY = {
    "bladerf": Driver(name="bladeRF", queue=lambda _: Queue(32 * 4096), reports_overflows=True),
    "hackrf": Driver(
        name="HackRF",
        queue=_hackrf_queue,
        least_sample_rate=2e6,
        full_duplex=False,
        reports_overflows=True,
    ),
    "lime": Driver(name="LimeSDR", queue=_lime_queue),
    "plutosdr": Driver(name="Pluto", queue=lambda _: Queue(4 * 4096)),
    "rtlsdr": RTL_SDR,
    "uhd": Driver(name="USRP", queue=UHD.queue, reports_overflows=True),
}
OTHER = Driver(name="SoapySDR radio")
