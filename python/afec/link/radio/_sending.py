"""The flowgraph of a transmitter that stands alone."""

import math
import time
from dataclasses import dataclass
from typing import Any, BinaryIO

from gnuradio import blocks, gr

from ..._checks import number
from ..._link import pattern_source
from .._byte_files import ByteSource
from .._modem import transmitter
from ..iq._blocks import IqSink
from ._radio_ends import Tail
from ._signal import Signal

#: Empty frames before the data, while the radio settles and the receiver locks.
_LEAD_IN_FRAMES = 10
#: Longer than drivers queue samples for, and than GNU Radio's buffer at any rate.
_TAIL_S, _SHORTEST_TAIL_SAMPLES = 1.0, 1 << 15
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
    reliable: bool = False
    time_limit_s: float = 120.0

    def __post_init__(self) -> None:
        number("the amplitude", self.amplitude, 1e-6, 1)
        number("the time limit", self.time_limit_s, 1e-3, 1e9)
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
    """Sends the file `data`, or else the test pattern, to an IqSink or a radio's block."""

    def __init__(self, settings: Transmission, data: BinaryIO | None, sink: Any) -> None:
        super().__init__("sending")
        signal, by_radio = settings.signal, not isinstance(sink, IqSink)
        self.settings = settings
        self._modem = transmitter(
            settings.rung,
            samples_per_symbol=round(signal.samples_per_symbol),
            rolloff=signal.rolloff,
            frame_symbols=signal.frame_symbols,
            symbol_rate=signal.symbol_rate,
            fill_idle=by_radio,
            reliable=settings.reliable,
            time_limit_s=settings.time_limit_s,
            decision_timeout_s=max(_SILENCE_S, _SILENCE_FRAMES * signal.frame_s),
            frame_limit=math.ceil((settings.duration_s or 0) / signal.frame_s),
        )
        self.framer = self._modem.framer
        lead_in = _LEAD_IN_FRAMES if by_radio else 0
        self._source = _LateSource(data, self.framer, lead_in) if data else pattern_source()
        level = blocks.multiply_const_cc(settings.amplitude)
        if by_radio:
            tail = max(round(_TAIL_S * signal.sample_rate), _SHORTEST_TAIL_SAMPLES)
            self._last = Tail(level, tail)
            self.connect(self._last, sink)
        else:
            self._last = sink
            level.set_min_output_buffer(0, 1 << 16)
        self.connect(self._source, self._modem, level, self._last)
        self.listener: Any = None
        self.controller: Any = None

    def steer(self, listener: Any, controller: Any) -> None:
        self.listener, self.controller = listener, controller
        self.msg_connect(listener, "reports", controller, "reports")
        self.msg_connect(controller, "decisions", self._modem, "decisions")

    @property
    def ended(self) -> bool:
        """Only silence is left to send. A return path would keep the flowgraph running."""
        return bool(self._last.ended)

    @property
    def errors(self) -> tuple[OSError | None, OSError | None]:
        """What stopped the reading of data, and the writing of samples."""
        return getattr(self._source, "error", None), getattr(self._last, "error", None)
