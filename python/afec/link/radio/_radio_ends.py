"""The blocks beside a radio, which let its stream end without losing anything."""

import time
from typing import Any

import numpy as np

import pmt
from gnuradio import gr

from .._byte_files import _WORK_DONE

#: Slack for the moments in which a slow frame or Python holds the flowgraph up.
_BUFFER_SAMPLES = 1 << 18


class Intake(gr.sync_block):
    """Follows a radio source: counts its samples and overflows, and ends its stream on demand."""

    def __init__(self, radio: Any) -> None:
        super().__init__("intake", [np.complex64], [np.complex64])
        self._radio = radio
        self._ending = False
        self._time_key = pmt.intern("rx_time")
        #: gr-uhd tags the time on its first sample, and again after each overflow.
        self.samples = self.overflows = 0
        radio.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def end(self) -> None:
        self._ending = True
        # Without samples `work` is never called, but a source with none obeys this message.
        self._radio.to_basic_block()._post(
            pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
        )

    def work(self, inputs: Any, outputs: Any) -> int:
        if self._ending:
            return _WORK_DONE
        count = len(outputs[0])
        outputs[0][:] = inputs[0][:count]
        tags = self.get_tags_in_window(0, 0, count, self._time_key)
        self.overflows += len({tag.offset for tag in tags} - {0})
        self.samples += count
        return count


class Tail(gr.basic_block):
    """Precedes a radio sink, and adds silence once the block `before` it has ended.

    gr-soapy closes its stream without waiting, which discards what the driver still holds.
    """

    def __init__(self, before: Any, samples: int) -> None:
        super().__init__("tail", [np.complex64], [np.complex64])
        self._before, self._owed = before, samples
        self.ended = False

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
        count = min(self._owed, len(outputs[0]))
        outputs[0][:count] = 0
        self._owed -= count
        return count or _WORK_DONE
