"""One end of a two-way link."""

import math
import time
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Any

from gnuradio import gr

from ..._checks import number, one_of
from ..._link import _hooked_deframer, _hooked_framer
from ..._rung_names import RungName
from ..._signatures import check_keywords
from ..._waveform import pulse_shaper, synchroniser
from ...control import AdaptivePolicy, ControlSettings, Ladder, Report
from ...control._controller import rate_controller
from ...control._ladder import subset
from ...control._plan import ladder_and_settings
from ...control._scaled_curves import frame_codec
from ..return_path import _control_field
from ..return_path._network import read_key
from ._authentication import LONGEST_TAG, Authenticator
from ._exchange import Exchange
from ._pace import Pace

CLOCKS = ("received", "computer")
MAX_DELAY_S = 0.5

_REPORT_RATE = 10.0
#: How long before the radio needs it a frame is made, unless lead_s says.
_LEAD_FRAMES, _LEAST_LEAD_S = 1.25, 0.03
#: The loop's delay until it has been measured.
_FIRST_DELAY_S = 0.25
#: All frames take the strongest rung after this long, or this many frames, without a report.
_SILENCE_S, _SILENCE_FRAMES = 2.0, 16
#: A rung must hold this much beside a report and a tag.
_LEAST_PAYLOAD_BYTES = 16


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
        max_delay_s: float = MAX_DELAY_S,
        ip_flows: bool = True,
        clock: str = "received",
        lead_s: float | None = None,
        reliable: bool = False,
        time_limit_s: float = 120,
        plan: str | PathLike[str] | None = None,
        override: str | None = None,
        delay_s: float | None = None,
        **settings: Any,
    ) -> None:
        check_keywords("transceiver", settings, transceiver, ControlSettings)
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("transceiver", samples, samples)
        key = read_key(key_file)
        ladder, control = ladder_and_settings(ladder, plan or None, frame_symbols, settings)
        if not ladder.soft or control.measure == "errors":
            raise ValueError("a transceiver decodes soft decisions, and reports no error counts")
        room = _control_field.least_bytes(reliable) + LONGEST_TAG * bool(key) + 2
        ladder = _with_room(ladder, room + _LEAST_PAYLOAD_BYTES)
        frames = frame_codec(ladder.frame_symbols)
        self.frame_s = ladder.frame_symbols / number("symbol_rate", symbol_rate, 1, 1e10)
        self.has_key = bool(key)

        self.controller = rate_controller(
            ladder,
            _FIRST_DELAY_S if delay_s is None else delay_s,
            policy=AdaptivePolicy(ladder, control),
            override=override,
        )
        held = [] if (override or "auto").lower() == "auto" else [ladder.canonical(str(override))]
        first = [*held, ladder[0].name][0]
        if frames.capacity(first) < room + _LEAST_PAYLOAD_BYTES:
            raise ValueError(f"{first} leaves too little room beside a report; use a longer frame")

        self.shaper = pulse_shaper(samples_per_symbol, rolloff)
        self.synchroniser = synchroniser(samples_per_symbol, rolloff, ladder.frame_symbols)
        # When the sink is slow, frames that wait here add to the delay.
        self.shaper.set_min_output_buffer(0, ladder.frame_symbols * samples_per_symbol // 2)

        report_frames = round(1 / (_REPORT_RATE * self.frame_s))
        report_frames = min(max(report_frames, 1), _control_field.MOST_FRAMES_A_REPORT)
        self._exchange = Exchange(
            _pace(clock, self.synchroniser, symbol_rate * samples_per_symbol, self.frame_s, lead_s),
            Authenticator(key) if key else None,
            self.controller if delay_s is None else None,
            self.frame_s,
            report_frames,
            min(frames.capacity(rung) for rung in (first, ladder[0].name)),
        )
        self.framer = _hooked_framer(
            self._exchange,
            first,
            ladder.frame_symbols,
            symbol_rate,
            self._exchange.stream,
            number("max_delay_s", max_delay_s, 1e-3, 3600),
            ip_flows,
            reliable,
            time_limit_s,
            max(_SILENCE_S, _SILENCE_FRAMES * self.frame_s),
        )
        self.deframer = _hooked_deframer(
            self._exchange,
            ladder.frame_symbols,
            symbol_rate,
            1 / (report_frames * self.frame_s),
            [*(RungName.of(rung).code for rung in held), *ladder.codes],
        )
        self._connect()

    def _connect(self) -> None:
        self.connect(self.framer, self.shaper, self)
        self.connect(self, self.synchroniser, self.deframer)
        self.msg_connect(self.deframer, "reports", self._exchange, "reports")
        self.msg_connect(self._exchange, "far_reports", self.controller, "reports")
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
        e = self._exchange
        report = e.far.report if e.far and e.hears else None
        return self._direction(e.is_heard, report, *e.sent_on, self.framer.counts().queue_s)

    def receiving(self) -> Direction:
        e = self._exchange
        rung, capacity = e.read_on if e.hears else ("", 0)
        queue_s = e.far.queue_s if e.far else math.nan
        return self._direction(e.hears, e.report, rung, capacity, queue_s)

    def _direction(
        self, up: bool, report: Report | None, rung: str, capacity: int, queue_s: float
    ) -> Direction:
        esn0_db = report.esn0_db if report else None
        return Direction(
            up=up,
            esn0_db=math.nan if esn0_db is None else esn0_db,
            rung=rung,
            bit_rate=8 * capacity / self.frame_s,
            delay_s=queue_s + self.round_trip_s() / 2 if up else math.nan,
        )

    def round_trip_s(self) -> float:
        """What a packet and its answer take if neither waits in a queue; NaN at first."""
        return self._exchange.round_trip_s

    def frames_refused(self) -> int:
        """Intact frames that were forged, replayed, our own, or made with another key or none."""
        return self._exchange.frames_refused


def _with_room(ladder: Ladder, least_bytes: int) -> Ladder:
    """Short frames on the slowest rungs cannot hold a report."""
    frames = frame_codec(ladder.frame_symbols)
    rungs = [rung for rung in ladder if frames.capacity(rung.name) >= least_bytes]
    if not rungs:
        raise ValueError("no rung of this ladder has room for a report; use a longer frame")
    if len(rungs) < len(ladder):
        warnings.warn(
            f"rungs below {rungs[0].name} are left out, since their frames have no room for "
            "a report",
            stacklevel=3,
        )
    return subset(ladder, rungs)


def _pace(
    clock: str, receiver: Any, sample_rate: float, frame_s: float, lead_s: float | None
) -> Pace:
    lead_s = max(_LEAD_FRAMES * frame_s, _LEAST_LEAD_S) if lead_s is None else lead_s
    number("lead_s", lead_s, 0, 3600)
    if one_of("clock", clock, CLOCKS) == "computer":
        return Pace(time.monotonic, frame_s, lead_s, poll_s=0.05)
    return Pace(lambda: receiver.nitems_read(0) / sample_rate, frame_s, lead_s, poll_s=0.002)
