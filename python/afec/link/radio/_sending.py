"""The flowgraph of a transmitter that stands alone."""

import math
import time
from dataclasses import dataclass
from typing import Any, BinaryIO

from gnuradio import blocks, gr

from ..._checks import number
from ..._link import pattern_source
from ...control import AdaptivePolicy, ControlSettings, Ladder
from ...control._controller import rate_controller
from .._byte_files import ByteSource
from .._modem import transmitter
from ..iq._blocks import IqSink
from ._drivers import LONGEST_QUEUE, UHD
from ._radio_ends import Pace, Tail, throttle
from ._radios import RadioError, Tuned
from ._signal import Signal
from ._udp import DatagramSource

#: Empty frames before the data, while the radio settles and the receiver locks.
_LEAD_IN_FRAMES = 10
#: Until the loop's delay has been measured, it is taken as this plus the driver's queue.
_DELAY_S = 0.35
#: The signal between the pulse shaper and the next block, where it delays live traffic.
_LIVE_BUFFER_S = 0.02
#: Wall time in which a radio may take no sample.
_STALL_S = 60.0
#: The transmitter falls back after this long, or this many frames, without a decision.
_SILENCE_S, _SILENCE_FRAMES = 2.0, 16


@dataclass(frozen=True, kw_only=True)
class Transmission:
    signal: Signal
    #: Held, or with a controller, used until decisions come and whenever they stop.
    rung: str
    #: The most that I or Q can reach. Below 1, it leaves room for a radio's own filters.
    amplitude: float = 0.7
    duration_s: float | None = None
    #: None is 1 s if the link adapts, and otherwise 0.
    latency_s: float | None = None
    reliable: bool = False
    time_limit_s: float = 120.0
    #: The longest that a datagram waits for a frame.
    max_delay_s: float = 0.5

    def __post_init__(self) -> None:
        number("the amplitude", self.amplitude, 1e-6, 1)
        number("the time limit", self.time_limit_s, 1e-3, 1e9)
        number("the queue's delay", self.max_delay_s, 1e-3, 3600)
        number("the latency", self.latency_s or 0, 0, 3600)
        if self.duration_s is not None:
            number("the duration", self.duration_s, 1e-6, 1e9)
        sps = self.signal.samples_per_symbol
        if abs(sps - round(sps)) > 1e-6:
            raise ValueError(f"a transmitter needs a whole number of samples a symbol, not {sps:g}")


class _LateSource(ByteSource):
    """Gives nothing until the framer has made so many frames."""

    def __init__(self, file: BinaryIO, framer: Any, frames: int) -> None:
        super().__init__(file)
        self._framer, self._frames = framer, frames

    def work(self, inputs: Any, outputs: Any) -> int:
        if self._framer.counts().frames < self._frames:
            time.sleep(0.002)
            return 0
        return super().work(inputs, outputs)


class Sending(gr.top_block):
    """Sends a file, datagrams, or else the test pattern, to an IqSink or a radio."""

    def __init__(
        self, settings: Transmission, data: BinaryIO | DatagramSource | None, sink: IqSink | Tuned
    ) -> None:
        super().__init__("sending")
        signal = settings.signal
        self.settings = settings
        #: None for a file or a pipe.
        self.sink = sink if isinstance(sink, Tuned) else None
        self.datagrams = data if isinstance(data, DatagramSource) else None
        self.pace = Pace(signal.sample_rate)
        self._lead_in = _LEAD_IN_FRAMES if self.sink else 0
        # Datagrams stop at the duration, and their stream then ends in good order.
        frame_limit = (
            0 if self.datagrams else math.ceil((settings.duration_s or 0) / signal.frame_s)
        )
        self._modem = transmitter(
            settings.rung,
            samples_per_symbol=round(signal.samples_per_symbol),
            rolloff=signal.rolloff,
            frame_symbols=signal.frame_symbols,
            symbol_rate=signal.symbol_rate,
            pdus=bool(self.datagrams),
            max_delay_s=settings.max_delay_s if self.datagrams else None,
            fill_idle=bool(self.sink or self.datagrams),
            latency_s=settings.latency_s,
            reliable=settings.reliable,
            time_limit_s=settings.time_limit_s,
            decision_timeout_s=max(_SILENCE_S, _SILENCE_FRAMES * signal.frame_s),
            frame_limit=frame_limit,
        )
        self.framer = self._modem.framer
        self._source = None
        if isinstance(data, DatagramSource):
            self._modem.shaper.set_min_output_buffer(0, round(_LIVE_BUFFER_S * signal.sample_rate))
        else:
            self._source = (
                _LateSource(data, self.framer, self._lead_in) if data else pattern_source()
            )
            self.connect(self._source, self._modem)
        level = blocks.multiply_const_cc(settings.amplitude)
        self.connect(self._modem, level)
        self._last: Any
        if self.sink:
            self._last = Tail(level, self.sink, self.framer)
            self.connect(level, self._last, self.sink.block)
            if self.sink.radio.driver is UHD:
                self.msg_connect(self.sink.block, "async_msgs", self._last, "events")
        elif self.datagrams:
            self._last = sink
            self.connect(level, throttle(signal.sample_rate), sink)
        else:
            self._last = sink
            level.set_min_output_buffer(0, 1 << 16)
            self.connect(level, sink)
        self.listener: Any = None
        self.controller: Any = None

    def steer(
        self,
        listener: Any,
        ladder: Ladder,
        control: ControlSettings,
        delay_s: float | None,
        override: str | None,
    ) -> None:
        """Follows the listener's reports. Without `delay_s`, the loop's delay is measured."""
        is_known = self.sink and self.sink.queue != LONGEST_QUEUE
        first_delay_s = _DELAY_S + (self.sink.queue_s if self.sink and is_known else 0)
        self.listener = listener
        self.controller = rate_controller(
            ladder,
            first_delay_s if delay_s is None else delay_s,
            policy=AdaptivePolicy(ladder, control),
            override=override,
            timed_by=self.framer if delay_s is None else None,
        )
        self.msg_connect(listener, "reports", self.controller, "reports")
        self.msg_connect(self.controller, "decisions", self._modem, "decisions")

    @property
    def time_s(self) -> float:
        return self.framer.counts().frames * self.settings.signal.frame_s

    def poll(self) -> bool:
        """Whether only silence is left to send. A return path would keep the flowgraph running."""
        if self.datagrams:
            if self.time_s >= (self.settings.duration_s or math.inf):
                self.datagrams.end()
            if self.framer.counts().frames >= self._lead_in:
                self.datagrams.serve(self.framer)
        if self.sink and not self._last.ended:
            self.pace.update(self._last.nitems_written(0))
            if self.pace.stalled_s > _STALL_S:
                raise RadioError(f"the radio took no sample for {_STALL_S:g} s; check its cable")
        return bool(self._last.ended)

    @property
    def underflows(self) -> int:
        """Those that gr-uhd has told of."""
        return int(getattr(self._last, "underflows", 0))

    @property
    def errors(self) -> tuple[OSError | None, OSError | None]:
        """What stopped the reading of data, and the writing of samples."""
        return getattr(self._source, "error", None), getattr(self._last, "error", None)
