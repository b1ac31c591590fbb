"""What is shown while a two-way link runs, and what ends it."""

import argparse
import math
import time
from collections.abc import Sequence

from ...link import Direction, transceiver
from ...link.network._interface import Tun
from ..air.console import Console, decibels, short_rungs, size
from ..signals import on_interrupt

#: A link that is down for this long is explained, and again when the cause changes.
_PATIENCE_S = 5.0


class Watch:
    """Follows the first of `ends`. Calling it tells whether the program should end."""

    def __init__(
        self,
        args: argparse.Namespace,
        console: Console,
        ends: Sequence[transceiver],
        interfaces: Sequence[Tun],
    ) -> None:
        self._args, self._console, self._ends, self._interfaces = args, console, ends, interfaces
        self._end = ends[0]
        self._started_s = time.monotonic()
        self._interrupted = self.up = False
        self._changed_s = 0.0
        self._refused_when_up = 0
        #: Those that were refused while the ends were still greeting each other are no news.
        self._refused_at_first: int | None = None
        on_interrupt(self._interrupt)

    def _interrupt(self) -> None:
        self._interrupted = True

    @property
    def time_s(self) -> float:
        return time.monotonic() - self._started_s

    @property
    def problem(self) -> str | None:
        if any(interface.error for interface in self._interfaces):
            return "the interface was removed"
        if any(end.framer.counts().timed_out for end in self._ends):
            return f"gave up after {self._args.time_limit:g} s in which nothing new was confirmed"
        return None

    def __call__(self) -> bool:
        sending, receiving = self._end.sending(), self._end.receiving()
        self._tell_of_changes(sending, receiving)
        show = self._table if self._args.status else _line
        self._console.update(self.time_s, lambda: show(sending, receiving))
        is_over = self.time_s >= (self._args.duration or math.inf)
        return self._interrupted or is_over or self.problem is not None

    def _tell_of_changes(self, sending: Direction, receiving: Direction) -> None:
        was_up, self.up = self.up, sending.up and receiving.up
        if self.up:
            self._refused_when_up = self._end.frames_refused()
            if self._refused_at_first is None:
                self._refused_at_first = self._refused_when_up
        if self.up != was_up:
            self._changed_s = self.time_s
            self._console.advised.clear()
            self._console.say(f"the link is {'up' if self.up else 'down'} at {self.time_s:.1f} s")
        elif not self.up and self.time_s > self._changed_s + _PATIENCE_S:
            self._console.advise(f"still trying: {self._why_down(receiving)}")

    def _why_down(self, receiving: Direction) -> str:
        if receiving.up:
            return "the far end is heard, but it does not hear this one"
        if self._end.frames_refused() > self._refused_when_up:
            return (
                "frames are heard but refused; give both ends the same key or none, and check "
                "that the far end hears this one, and that this one does not hear itself"
            )
        if math.isfinite(receiving.esn0_db):
            return f"a signal is heard at {receiving.esn0_db:.1f} dB Es/N0, but cannot be decoded"
        return "nothing is heard; both ends need the same symbol rate and frame length"

    def _table(self, sending: Direction, receiving: Direction) -> str:
        return "\n".join(
            f"{self.time_s:6.1f} s  {name} {decibels(d.esn0_db)}  {d.rung or '-':<32}"
            f"{d.bit_rate / 1e3:6.0f} kbit/s {_milliseconds(d.delay_s):>5} ms"
            for name, d in (("tx", sending), ("rx", receiving))
        )

    def summary(self) -> str:
        sent, received = self._end.framer.counts(), self._end.deframer.counts()
        refused = self._end.frames_refused() - (self._refused_at_first or 0)
        again = f" (and {size(sent.bytes_resent)} again)" if sent.bytes_resent else ""
        return (
            f"sent {size(sent.bytes_sent)}{again} and received {size(received.bytes_delivered)}; "
            f"the queue dropped {sent.pdus_dropped:,} packets"
            + (f"; {refused:,} frames were refused" if refused else "")
        )


def _line(sending: Direction, receiving: Direction) -> str:
    """Both directions in 80 columns."""

    def half(name: str, d: Direction) -> str:
        if not d.rung:
            return f"{name} no frames"
        esn0, rung = decibels(d.esn0_db).replace(" ", ""), short_rungs(d.rung)
        rate = f"{d.bit_rate / 1e3:.0f}k" if d.bit_rate < 1e6 else f"{d.bit_rate / 1e6:.1f}M"
        return f"{name} {esn0} {rung} {rate}b/s {_milliseconds(d.delay_s)}ms"

    return f"{half('tx', sending)}  {half('rx', receiving)}"


def _milliseconds(delay_s: float) -> str:
    return f"{1e3 * delay_s:.0f}" if math.isfinite(delay_s) else "-"
