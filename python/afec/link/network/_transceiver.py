"""One end of a two-way link."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Any

from gnuradio import gr

from ..._checks import number, one_of
from ..._link import _LONG_TAG_BYTES, _DirectionStatus, _TwoWayEnd, describe_rung
from ..._waveform import pulse_shaper, synchroniser
from ...control import AdaptivePolicy, Ladder
from ...control._controller import rate_controller
from ...control._plan import ladder_and_settings
from .._keys import read_key

CLOCKS = ("received", "computer")
#: A reliable link holds back TCP's acknowledgements for seconds, and its queue must take the burst
#: that follows.
MAX_DELAY_S, RELIABLE_MAX_DELAY_S = 0.5, 2.0

_REPORT_RATE = 10.0
#: How long before the radio needs it a frame is made, unless lead_s says.
_LEAD_FRAMES, _LEAST_LEAD_S = 1.25, 0.03
#: The loop's delay until it has been measured.
_FIRST_DELAY_S = 0.25
#: All frames take the strongest rung after this long, or this many frames, without a report.
_SILENCE_S, _SILENCE_FRAMES = 2.0, 16
#: A rung must hold a usual report and 16 bytes of payload, beside any receipt and tag.
_LEAST_BYTES, _RECEIPT_BYTES = 26 + 16, 14


@dataclass(frozen=True)
class Direction:
    """One direction of a transceiver's link. A figure that is not known is NaN."""

    #: Whether its frames have lately arrived.
    up: bool
    esn0_db: float
    rung: str
    #: The rung's payload, in bit/s.
    bit_rate: float
    #: What a bulk transfer's packets take: the wait in the queue, and half the round trip.
    delay_s: float


class transceiver(gr.hier_block2):
    """Received samples in and samples to send out; PDUs in on `pdus_in` and out on `pdus_out`.

    Each direction adapts by itself, and its reports ride in the other direction's frames.
    Further keywords are the fields of ControlSettings. See docs/reference/link-blocks.md.
    """

    def __init__(
        self,
        ladder: Ladder | str | Iterable[str] = "default",
        *,
        symbol_rate: float = 250e3,
        samples_per_symbol: int = 2,
        rolloff: float = 0.35,
        frame_symbols: int | None = None,
        key_file: str | PathLike[str] | None = None,
        max_delay_s: float | None = None,
        ip_flows: bool = True,
        clock: str = "received",
        lead_s: float | None = None,
        latency_s: float | None = None,
        reliable: bool = False,
        time_limit_s: float = 120,
        plan: str | PathLike[str] | None = None,
        override: str | None = None,
        delay_s: float | None = None,
        **settings: Any,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("transceiver", samples, samples)
        key = read_key(key_file)
        ladder, control = ladder_and_settings(ladder, plan or None, frame_symbols, settings)
        if not ladder.soft or control.measure == "errors":
            raise ValueError("a transceiver decodes soft decisions, and reports no error counts")
        room = _LEAST_BYTES + _RECEIPT_BYTES * reliable + _LONG_TAG_BYTES * bool(key)
        ladder = _with_room(ladder, room)
        self.frame_s = ladder.frame_symbols / number("symbol_rate", symbol_rate, 1, 1e10)
        self.has_key = bool(key)

        is_held = (override or "auto").lower() != "auto"
        first = describe_rung(str(override) if is_held else ladder[0].name, ladder.frame_symbols)
        if first.capacity < room:
            raise ValueError(
                f"{first.name} leaves too little room beside a report; use a longer frame"
            )

        self.shaper = pulse_shaper(samples_per_symbol, rolloff)
        self.synchroniser = synchroniser(samples_per_symbol, rolloff, ladder.frame_symbols)
        # When the sink is slow, frames that wait here add to the delay.
        self.shaper.set_min_output_buffer(0, ladder.frame_symbols * samples_per_symbol // 2)

        keeps_to_samples = one_of("clock", clock, CLOCKS) == "received"
        usual_lead_s = max(_LEAD_FRAMES * self.frame_s, _LEAST_LEAD_S)
        if max_delay_s is None:
            max_delay_s = RELIABLE_MAX_DELAY_S if reliable else MAX_DELAY_S
        self._end = _TwoWayEnd(
            first.name,
            frame_symbols=ladder.frame_symbols,
            symbol_rate=symbol_rate,
            max_delay_s=number("max_delay_s", max_delay_s, 1e-3, 3600),
            ip_flows=ip_flows,
            latency_s=latency_s,
            reliable=reliable,
            time_limit_s=time_limit_s,
            decision_timeout_s=max(_SILENCE_S, _SILENCE_FRAMES * self.frame_s),
            report_rate=min(_REPORT_RATE, 1 / self.frame_s),
            codes=[first.code, *ladder.codes],
            key=key,
            lead_s=usual_lead_s if lead_s is None else lead_s,
            timekeeper=self.synchroniser if keeps_to_samples else None,
            sample_rate=symbol_rate * samples_per_symbol,
        )
        self.framer, self.deframer = self._end.framer(), self._end.deframer()
        self.controller = rate_controller(
            ladder,
            _FIRST_DELAY_S if delay_s is None else delay_s,
            policy=AdaptivePolicy(ladder, control),
            override=override,
            timed_by=self.framer if delay_s is None else None,
        )
        self._connect()

    def _connect(self) -> None:
        self.connect(self.framer, self.shaper, self)
        self.connect(self, self.synchroniser, self.deframer)
        self.msg_connect(self.deframer, "far_reports", self.controller, "reports")
        self.msg_connect(self.controller, "decisions", self.framer, "decisions")

        self.message_port_register_hier_in("pdus_in")
        self.msg_connect(self, "pdus_in", self.framer, "pdus")
        outputs = {
            "pdus_out": (self.deframer, "pdus"),
            "reports": (self.deframer, "reports"),
            "decisions": (self.controller, "decisions"),
        }
        for port, source in outputs.items():
            self.message_port_register_hier_out(port)
            self.msg_connect(*source, self, port)

    def sending(self) -> Direction:
        """The direction away from this end. Its Es/N0 is what the far end reports."""
        return self._direction(self._end.sending())

    def receiving(self) -> Direction:
        return self._direction(self._end.receiving())

    def _direction(self, status: _DirectionStatus) -> Direction:
        return Direction(
            up=status.up,
            esn0_db=status.esn0_db,
            rung=status.rung,
            bit_rate=8 * status.capacity / self.frame_s,
            delay_s=status.queue_s + self.round_trip_s() / 2 if status.up else math.nan,
        )

    def round_trip_s(self) -> float:
        """What a packet and its answer take if neither waits in a queue; NaN at first."""
        return self.framer.counts().loop_delay_s + self.frame_s

    def frames_refused(self) -> int:
        """Intact frames that were forged, replayed, our own, or made with another key or none."""
        return self._end.frames_refused()


def _with_room(ladder: Ladder, least_bytes: int) -> Ladder:
    """Short frames on the slowest rungs cannot hold a report."""
    rungs = [r for r in ladder if r.bits_per_symbol * ladder.frame_symbols >= 8 * least_bytes]
    if not rungs:
        raise ValueError("no rung of this ladder has room for a report; use a longer frame")
    if len(rungs) < len(ladder):
        warnings.warn(
            f"rungs below {rungs[0].name} are left out, since their frames have no room for "
            "a report",
            stacklevel=3,
        )
    return Ladder(rungs, ladder.frame_symbols, ladder.soft, ladder.canonical)
