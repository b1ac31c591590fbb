"""The block that takes the figures of other blocks to Qt's sinks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import gr

from .._bad_messages import count_bad_message
from .._checks import number, whole
from .._lifetime import KeptAlive

_LARGEST = float(np.finfo(np.float32).max)


class figure_probe(KeptAlive, gr.basic_block):
    """Puts out the latest number under each of `keys`, `update_rate` times a second.

    The numbers come from dictionaries on the port `figures`, where a dot in a key looks inside
    a nested one, and from the tags of the input. That is any stream at `sample_rate`, and
    serves as the clock. Each update puts out the last `history` values, oldest first, so that
    a time sink with that many points draws a scrolling chart.

    `blank` stands in for a figure that has not come, is not finite, or is older than a
    `timeout_s` above 0. It is a number because one NaN stays in a Qt sink's average for ever.
    """

    def __init__(
        self,
        keys: str | Sequence[str],
        sample_rate: float,
        *,
        update_rate: float = 10,
        history: int = 1,
        blank: float = 0,
        timeout_s: float = 0,
        item_size: int = gr.sizeof_gr_complex,
    ) -> None:
        names = keys.replace(",", " ").split() if isinstance(keys, str) else list(keys)
        whole("the number of keys", len(names), 1, 64)
        whole("history", history, 1, 65536)
        whole("item_size", item_size, 1, 65536)
        ratio = number("sample_rate", sample_rate, 0) / number("update_rate", update_rate, 1e-6)
        self._period = round(number("sample_rate / update_rate", ratio, 1, 2**24))
        self._blank = number("blank", blank, -_LARGEST, _LARGEST)
        self._timeout = number("timeout_s", timeout_s, 0) * update_rate or math.inf
        super().__init__("figure_probe", [(np.uint8, (item_size,))], [np.float32] * len(names))
        self.set_output_multiple(history)
        self.set_relative_rate(history, self._period)
        #: Messages that were not dictionaries.
        self.bad_messages = 0

        self._names = names
        self._paths = [[pmt.intern(part) for part in name.split(".")] for name in names]
        self._latest = np.full(len(names), self._blank)
        self._ages = np.zeros(len(names))  # in updates
        self._history = np.full((len(names), history), self._blank, np.float32)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_in(pmt.intern("figures"))
        self.set_msg_handler(pmt.intern("figures"), self._on_figures)

    def forecast(self, _outputs: int, _inputs: int) -> list[int]:
        return [self._period]

    def general_work(self, _: Any, outputs: Sequence[NDArray[np.float32]]) -> int:
        self._read_tags()
        self.consume_each(self._period)
        self._latest[self._ages > self._timeout] = self._blank
        self._ages += 1
        self._history[:, :-1] = self._history[:, 1:]
        self._history[:, -1] = self._latest
        for output, values in zip(outputs, self._history, strict=True):
            output[: len(values)] = values
        return len(self._history[0])

    def _read_tags(self) -> None:
        for tag in self.get_tags_in_window(0, 0, self._period):
            for index, name in enumerate(self._names):
                if str(tag.key) == name:
                    self._take(index, tag.value)

    def _on_figures(self, message: Any) -> None:
        try:
            if not pmt.is_dict(message):
                raise ValueError("not a dictionary")
            found = [_look_up(message, path) for path in self._paths]
        except (RuntimeError, ValueError) as error:
            count_bad_message(self, error)
            return
        for index, value in enumerate(found):
            self._take(index, value)

    def _take(self, index: int, value: Any) -> None:
        if pmt.is_real(value) or pmt.is_integer(value) or pmt.is_uint64(value):
            figure = pmt.to_uint64(value) if pmt.is_uint64(value) else pmt.to_double(value)
        elif pmt.is_bool(value):
            figure = pmt.to_bool(value)
        else:
            return
        self._latest[index] = figure if abs(figure) <= _LARGEST else self._blank
        self._ages[index] = 0


def _look_up(message: Any, path: Sequence[Any]) -> Any:
    """The value at the end of `path`, or NIL."""
    for key in path:
        message = pmt.dict_ref(message, key, pmt.PMT_NIL) if pmt.is_dict(message) else pmt.PMT_NIL
    return message
