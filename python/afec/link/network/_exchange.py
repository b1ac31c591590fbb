"""The middle of a transceiver, where each direction carries the other's reports."""

import math
import secrets
import statistics
import sys
from collections import deque
from dataclasses import replace
from typing import Any

import pmt
from gnuradio import gr

from ..._bad_messages import count_bad_message
from ..._lifetime import KeptAlive
from ...control import Report, _pmt
from ...control._controller import rate_controller
from ..return_path import _control_field
from ..return_path._control_field import AirReport
from ._authentication import Authenticator
from ._pace import Pace

_SEQUENCES = 1 << 16
#: After this many reports have failed to come, the far end may not be reading our rung either.
_MISSED_REPORTS = 3.5
#: A direction is down after this long, and this many reports, with no sign of it.
_DOWN_S, _DOWN_REPORTS = 1.0, 5
#: The round trip is the median of so many.
_ROUND_TRIPS = 9


class Exchange(KeptAlive, gr.basic_block):
    """Sends the messages on `reports` in frames, and puts the far end's out on `far_reports`.

    The methods from `await_turn` on are those of include/gnuradio/afec/frame_hooks.h. The
    framer's thread and the deframer's call them. Time is the count of frames that we have made.
    """

    def __init__(
        self,
        pace: Pace,
        authenticator: Authenticator | None,
        timed_controller: rate_controller | None,
        frame_s: float,
        report_frames: int,
        least_capacity: int,
    ) -> None:
        super().__init__("exchange", None, None)
        self._pace, self._authenticator, self._controller = pace, authenticator, timed_controller
        self._frame_s, self._least_capacity = frame_s, least_capacity
        self._patience = _MISSED_REPORTS * report_frames
        self._down_frames = max(_DOWN_S / frame_s, _DOWN_REPORTS * report_frames)
        self._has_ended = False
        self.stream = secrets.randbelow(_SEQUENCES)
        self.frames_refused = self.bad_messages = 0

        # What we send.
        self._frames = 0
        self._rungs = [""] * _SEQUENCES
        self._unsent: deque[AirReport] = deque(maxlen=min(report_frames, 3))
        self._last_field = b""
        self.report: Report | None = None
        #: The latest frame's rung and its capacity in bytes, in each direction.
        self.sent_on = self.read_on = ("", 0)
        # What we hear.
        self._last_read: tuple[int, int, int] | None = None
        self._far_stream: int | None = None
        self._source, self._has_had_signal = 0, False
        self._round_trips: deque[int] = deque(maxlen=_ROUND_TRIPS)
        self._read_at = self._reported_at = self._confirmed_at = -math.inf
        self.far: AirReport | None = None
        self.round_trip_s = math.nan

        self._output = pmt.intern("far_reports")
        self.message_port_register_out(self._output)
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._on_report)

    @property
    def hears(self) -> bool:
        return self._frames - self._read_at < self._down_frames

    @property
    def is_heard(self) -> bool:
        return self._frames - self._confirmed_at < self._down_frames

    def start(self) -> bool:
        self._has_ended = False
        return True

    def stop(self) -> bool:
        self._has_ended = True
        return True

    def _on_report(self, message: Any) -> None:
        try:
            report = Report.from_dict(_pmt.to_dict(message))
        except ValueError as error:
            count_bad_message(self, error)
            return
        echo = None
        if self._last_read:
            slot, stream, sequence = self._last_read
            last_slot = round(report.time_s / self._frame_s) - 1
            echo = stream, (sequence + last_slot - slot) % _SEQUENCES
        if report.frames:
            self.report = report
            self._unsent.append(AirReport(report, echo))

    def await_turn(self, _frame: int) -> bool:
        return self._pace.await_turn()

    def ended(self) -> bool:
        return self._has_ended

    def add_to(
        self, frame: int, rung: str, capacity: int, waiting_bytes: int, queue_s: float
    ) -> tuple[bytes, int, bool]:
        """A report goes once for certain, and again in each frame that has room to spare.

        While the far end's reports are missing, both directions may have faded below their
        rungs, and neither end could tell the other. So ours then go on the strongest rung.
        """
        self._rungs[frame % _SEQUENCES], self._frames = sys.intern(rung), frame + 1
        self.sent_on = rung, capacity
        tag_bytes = self._authenticator.prepare(frame) if self._authenticator else 0
        counting_bytes = 2
        if not self._unsent:
            spare = capacity - waiting_bytes - tag_bytes - counting_bytes
            return self._last_field if len(self._last_field) <= spare else b"", tag_bytes, False

        on_fallback = frame - self._reported_at > self._patience
        room = (self._least_capacity if on_fallback else capacity) - tag_bytes - counting_bytes
        air = replace(self._unsent.popleft(), queue_s=queue_s)
        self._last_field = _control_field.pack(air, self._frame_s, room)
        return self._last_field, tag_bytes, on_fallback

    def sign(self, covered: bytes) -> bytes:
        return self._authenticator.sign(covered) if self._authenticator else b""

    def admit(
        self,
        slot: int,
        rung: str,
        capacity: int,
        stream: int,
        sequence: int,
        control: bytes,
        tag: bytes,
        covered: bytes,
    ) -> bool:
        if self._authenticator:
            is_admitted = self._authenticator.verify(slot, tag, covered)
        else:  # a full-duplex station can hear itself
            is_admitted = not tag and self._age(stream, sequence) is None
        if not is_admitted:
            self.frames_refused += 1
            return False

        self._last_read, self._read_at = (slot, stream, sequence), self._frames
        self.read_on = rung, capacity
        if control:
            try:
                self._take(stream, _control_field.unpack(control, self._frame_s))
            except ValueError as error:
                count_bad_message(self, error)
        return True

    def _age(self, stream: int, sequence: int) -> int | None:
        """How many frames ago we made this one, counting itself; None if we did not."""
        age = (self._frames - 1 - sequence) % _SEQUENCES + 1
        return age if stream == self.stream and age <= min(self._frames, _SEQUENCES // 2) else None

    def _take(self, stream: int, air: AirReport) -> None:
        last_s = self.far.report.time_s if self.far and stream == self._far_stream else math.inf
        if air.report.time_s == last_s:
            return
        if air.report.time_s < last_s:  # another run, with another clock
            self._source, self._has_had_signal = self._source + 1, False
        self._far_stream = stream

        rung = None
        if air.echo and (age := self._age(*air.echo)):
            rung = self._rungs[air.echo[1]] if air.report.frames_heard else None
            if air.report.frames_lost < air.report.frames:
                self._confirmed_at = self._frames
                self._time_the_loop(age)
        self.far = replace(air, report=replace(air.report, source=self._source, rung=rung))
        # The silence before the ends have met is no fade, and would make the controller wary.
        self._has_had_signal |= air.report.frames_heard > 0
        if self._has_had_signal:
            self._reported_at = self._frames
            self.message_port_pub(self._output, _pmt.from_dict(self.far.report.to_dict()))

    def _time_the_loop(self, frames: int) -> None:
        self._round_trips.append(frames)
        self.round_trip_s = statistics.median(self._round_trips) * self._frame_s
        if self._controller:  # whose delay begins where the frame ends
            self._controller.set_delay_s(min(self.round_trip_s - self._frame_s, 3600))
