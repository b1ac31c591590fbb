"""The block that takes the figures of other blocks to Qt's sinks."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import gr

from .._bad_messages import count_bad_message
from .._checks import did_you_mean, number, whole
from .._lifetime import KeptAlive

_LARGEST = float(np.finfo(np.float32).max)
#: How long a key may stay away before the probe warns, and the most other keys that it recalls.
_PATIENCE_S, _MOST_SEEN = 5, 256


class figure_probe(KeptAlive, gr.basic_block):
    """Puts out the latest number under each of `keys`, `update_rate` times a second.

    The numbers come from dictionaries on the port `figures`, where a dot in a key looks inside
    a nested one, and from the tags of the input. That is any stream at `sample_rate`, and
    serves as the clock. Each update puts out the last `history` values, oldest first, so that
    a time sink with that many points draws a scrolling chart.

    `blank` stands in for a figure that has not come, is not finite, is a share of no trials, or
    is older than a `timeout_s` above 0. A number sink needs a number, because one NaN stays in
    its average for ever. A key that has not come after 5 s, or by the end, draws a warning.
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
        self._awaited, self._seen = list(names), set[str]()
        self._updates_to_warning = math.ceil(_PATIENCE_S * update_rate)
        self._latest = np.full(len(names), self._blank)
        self._ages = np.zeros(len(names))  # in updates
        self._history = np.full((len(names), history), self._blank, np.float32)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_in(pmt.intern("figures"))
        self.set_msg_handler(pmt.intern("figures"), self._on_figures)

    def missing_keys(self) -> list[str]:
        """The keys that have never come."""
        return list(self._awaited)

    def stop(self) -> bool:
        if self._updates_to_warning > 0:
            self._warn()
        return True

    def _warn(self) -> None:
        self._updates_to_warning = 0
        seen = sorted(self._seen)
        others = f"these have: {', '.join(seen)}" if seen else "nothing has come at all"
        for name in self._awaited:
            gr.logger(self.alias()).warn(
                f"no figure has come under the key {name}, so its output is the blank value"
                + (did_you_mean(name, seen) or f"; {others}")
            )

    def forecast(self, _outputs: int, _inputs: int) -> list[int]:
        return [self._period]

    def general_work(self, _: Any, outputs: Sequence[NDArray[np.float32]]) -> int:
        self._read_tags()
        self.consume_each(self._period)
        self._updates_to_warning -= 1
        if self._updates_to_warning == 0:
            self._warn()
        self._latest[self._ages > self._timeout] = self._blank
        self._ages += 1
        self._history[:, :-1] = self._history[:, 1:]
        self._history[:, -1] = self._latest
        for output, values in zip(outputs, self._history, strict=True):
            output[: len(values)] = values
        return len(self._history[0])

    def _read_tags(self) -> None:
        for tag in self.get_tags_in_window(0, 0, self._period):
            self._see([str(tag.key)])
            for index, name in enumerate(self._names):
                if str(tag.key) == name:
                    self._take(index, tag.value)

    def _on_figures(self, message: Any) -> None:
        try:
            if not pmt.is_dict(message):
                raise ValueError("not a dictionary")
            found = [_figure(message, name) for name in self._names]
            self._see(_keys(message))
        except (RuntimeError, ValueError) as error:
            count_bad_message(self, error)
            return
        for index, value in enumerate(found):
            self._take(index, value)

    def _see(self, keys: Iterable[str]) -> None:
        if self._awaited and self._updates_to_warning > 0:
            self._seen.update(itertools.islice(keys, max(_MOST_SEEN - len(self._seen), 0)))

    def _take(self, index: int, value: Any) -> None:
        if pmt.is_real(value) or pmt.is_integer(value) or pmt.is_uint64(value):
            figure = pmt.to_uint64(value) if pmt.is_uint64(value) else pmt.to_double(value)
        elif pmt.is_bool(value):
            figure = pmt.to_bool(value)
        else:
            return
        self._latest[index] = figure if abs(figure) <= _LARGEST else self._blank
        self._ages[index] = 0
        if self._names[index] in self._awaited:
            self._awaited.remove(self._names[index])


def _keys(message: Any, prefix: str = "", depth: int = 3) -> Iterator[str]:
    while pmt.is_pair(message) and pmt.is_pair(item := pmt.car(message)):
        name, message = f"{prefix}{pmt.car(item)}", pmt.cdr(message)
        if depth and pmt.is_dict(pmt.cdr(item)):
            yield from _keys(pmt.cdr(item), f"{name}.", depth - 1)
        else:
            yield name


def _figure(message: Any, name: str) -> Any:
    """A share of no trials reads 0, with an interval from 0 to 1. It is not a figure."""
    value = _look_up(message, name)
    if pmt.is_real(value) and pmt.to_double(value) == 0:
        high = _look_up(message, f"{name}_high")
        if pmt.is_real(high) and pmt.to_double(high) == 1:
            return pmt.from_double(math.nan)
    return value


def _look_up(message: Any, name: str) -> Any:
    """The value under a name with dots, or NIL."""
    for key in map(pmt.intern, name.split(".")):
        message = pmt.dict_ref(message, key, pmt.PMT_NIL) if pmt.is_dict(message) else pmt.PMT_NIL
    return message
