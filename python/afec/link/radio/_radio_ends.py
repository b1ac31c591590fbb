"""The blocks beside a radio, which let its stream end without losing anything."""

import time
from typing import Any

import numpy as np

import pmt
from gnuradio import blocks, gr

from .._byte_files import _WORK_DONE
from ._drivers import UHD
from ._radios import Tuned

#: Slack for the moments in which a slow frame or Python holds the flowgraph up.
_BUFFER_SAMPLES = 1 << 18
#: Silence beyond a driver's queue, for the buffers of GNU Radio, the USB and the radio itself.
_SPARE_S, _LEAST_SPARE_SAMPLES = 0.25, 1 << 17
#: A pace is not judged over less, since drivers move samples in large pieces.
_LEAST_PACE_S = 5.0


def throttle(sample_rate: float) -> Any:
    """Paces a file or a pipe as a radio would, in steps of 5 ms."""
    block = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
    block.set_max_noutput_items(max(round(0.005 * sample_rate), 1))
    return block


class Pace:
    """Sets a radio's count of samples against the wall clock, which is all that some allow."""

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self._first: tuple[int, float] | None = None
        self._latest: tuple[int, float] | None = None

    def update(self, samples: int) -> None:
        if self._latest is None or samples != self._latest[0]:
            self._latest = (samples, time.monotonic())
            self._first = self._first or (self._latest if samples else None)

    @property
    def stalled_s(self) -> float:
        return time.monotonic() - self._latest[1] if self._latest else 0.0

    @property
    def shortfall(self) -> float:
        """The share of real time for which no samples were moved, if it is beyond doubt."""
        if not (self._first and self._latest):
            return 0.0
        samples, elapsed_s = (b - a for a, b in zip(self._first, self._latest, strict=True))
        if elapsed_s < _LEAST_PACE_S:
            return 0.0
        share = 1 - samples / self._sample_rate / elapsed_s
        return share if share > 0.1 else 0.0


class Intake(gr.sync_block):
    """Follows a radio source: counts its samples and overflows, and ends its stream on demand."""

    def __init__(self, source: Tuned) -> None:
        super().__init__("intake", [np.complex64], [np.complex64])
        self._radio, self.driver = source.block, source.radio.driver
        self._ending = False
        self._time_key = pmt.intern("rx_time")
        #: gr-uhd tags the time on its first sample, and again after each overflow. gr-soapy does
        #: so only if the radio has a clock, and always prints a mark, which the console counts.
        self.samples = self.overflows = 0
        self._radio.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def end(self) -> None:
        self._ending = True
        # Without samples `work` is never called, but a source with none obeys this message.
        self._radio.to_basic_block()._post(
            pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
        )

    def abandon(self) -> None:
        """Ends the stream of a source whose thread has died, and so will never end it."""
        self._radio.detail().set_done(True)

    def work(self, inputs: Any, outputs: Any) -> int:
        if self._ending:
            return _WORK_DONE
        count = len(outputs[0])
        outputs[0][:] = inputs[0][:count]
        if self.driver is UHD:
            tags = self.get_tags_in_window(0, 0, count, self._time_key)
            self.overflows += len({tag.offset for tag in tags} - {0})
        self.samples += count
        return count


class Tail(gr.basic_block):
    """Precedes a radio sink, and adds silence once the block `before` it has ended.

    gr-soapy closes its stream without waiting, which discards what the driver still holds. Nothing
    is added if the receiver has confirmed all that the `framer` sent.
    """

    def __init__(self, before: Any, sink: Tuned, framer: Any) -> None:
        super().__init__("tail", [np.complex64], [np.complex64])
        spare = max(round(_SPARE_S * sink.sample_rate), _LEAST_SPARE_SAMPLES)
        self._before, self._owed = before, sink.queue.samples + spare
        self._framer = framer
        self.ended = False
        #: Those that gr-uhd has told of on the port `events`.
        self.underflows = 0
        self.message_port_register_in(pmt.intern("events"))
        self.set_msg_handler(pmt.intern("events"), self._on_event)

    def _on_event(self, message: Any) -> None:
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        self.underflows += "underflow" in pmt.write_string(codes)

    def stop(self) -> bool:
        self.ended = True
        return True

    def forecast(self, _: int, __: int) -> list[int]:
        return [0]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        count = min(len(inputs[0]), len(outputs[0]))
        if count:
            outputs[0][:count] = inputs[0][:count]
            self.consume(0, count)
            return count
        if not self._before.detail().done() or self._before.nitems_written(0) > self.nitems_read(0):
            time.sleep(0.001)
            return 0
        count = 0 if self._framer.counts().confirmed else min(self._owed, len(outputs[0]))
        outputs[0][:count] = 0
        self._owed -= count
        return count or _WORK_DONE
