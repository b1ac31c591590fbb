"""The flowgraph of a receiver that stands alone, and the rules for when it ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, BinaryIO

from gnuradio import blocks, gr

from ..._checks import number
from .._modem import receiver
from .._remedies import remedies_json
from ..iq._blocks import IqSink, iq_file_source
from ._radio_ends import Intake, Pace, throttle
from ._radios import Tuned
from ._signal import Signal
from ._spectrum import Excerpt
from ._storing import Output, ReceiptGate
from ._udp import DatagramSink

#: After a stream's end, reports go on until the transmitter has been quiet for this long, so
#: that it hears the confirmation. One that cannot hear them is left after the longer time.
_QUIET_S, _QUIET_FRAMES, _LONGEST_LINGER = 1.0, 4, 10
#: Wall time, since a radio that has stopped has no other.
_STALL_S = 20.0


class Ending(StrEnum):
    INPUT = "end_of_input"
    STREAM = "end_of_stream"
    DURATION = "duration"
    TIME_LIMIT = "time_limit"
    STALL = "no_samples"
    INTERRUPT = "interrupted"
    ERROR = "error"


@dataclass(frozen=True, kw_only=True)
class Reception:
    signal: Signal
    codes: Sequence[str] = ()
    duration_s: float | None = None
    #: End after this much link time in which no frame was intact, once one has been.
    time_limit_s: float | None = None
    #: With a radio, wait for another stream when one has ended.
    keep_listening: bool = False
    #: Reports a second, or 0 for one with each frame.
    report_rate: float = 10.0
    #: Read a file no faster than a radio would give it.
    paced: bool = False
    #: How far from the centre to look for the signal. None is the whole sampled band.
    max_offset_hz: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("duration", self.duration_s), ("time limit", self.time_limit_s)):
            if value is not None:
                number(f"the {name}", value, 1e-6, 1e9)
        if self.max_offset_hz is not None:
            number("the largest offset", self.max_offset_hz, 1, 1e10)


class Receiving(gr.top_block):
    """Decodes an iq_file_source or a radio. Call `poll` while it runs."""

    def __init__(
        self, settings: Reception, source: iq_file_source | Tuned, sender: Any = None
    ) -> None:
        super().__init__("receiving")
        self.settings, self.sender = settings, sender
        signal = settings.signal
        self._modem = receiver(
            samples_per_symbol=signal.samples_per_symbol,
            rolloff=signal.rolloff,
            frame_symbols=signal.frame_symbols,
            symbol_rate=signal.symbol_rate,
            report_rate=settings.report_rate if settings.report_rate * signal.frame_s < 1 else 0,
            codes=settings.codes,
        )
        self.synchroniser, self.deframer = self._modem.synchroniser, self._modem.deframer
        if settings.max_offset_hz is not None:
            self.synchroniser.set_carrier_range(settings.max_offset_hz / signal.symbol_rate)
        self.by_radio = isinstance(source, Tuned)
        self.intake: Any = source
        if isinstance(source, Tuned):
            self.intake = Intake(source)
            self.connect(source.block, self.intake)
        chain = [self.intake]
        if settings.paced:
            chain.append(throttle(signal.sample_rate))
        self._sample_limit = 2**63
        if settings.duration_s is not None:
            self._sample_limit = round(settings.duration_s * signal.sample_rate)
            chain.append(blocks.head(gr.sizeof_gr_complex, self._sample_limit))
        self._samples, self._bytes = chain[-1], blocks.null_sink(1)
        self.connect(*chain, self._modem, self._bytes)
        #: What there is to go by, if nothing decodes.
        self.excerpt = Excerpt()
        self.connect(self._samples, self.excerpt)
        self._gate = ReceiptGate()
        if sender:
            self.msg_connect(self._modem, "reports", self._gate, "reports")
            self.msg_connect(self._gate, "reports", sender, "reports")

        self.output: Output | None = None
        self.datagrams: DatagramSink | None = None
        self.recorder: IqSink | None = None
        #: The last estimate that `poll` saw.
        self.esn0_db = math.nan
        self._ending: Ending | None = None
        self._intact, self._intact_s = 0, 0.0
        self._stream_ended_s: float | None = None
        self.pace = Pace(signal.sample_rate)

    def write_to(self, file: BinaryIO, stale: bool) -> None:
        """`stale` says that the first byte received is to empty the file."""
        self.output = self._gate.output = Output(file, stale, self.deframer)
        self.connect(self._modem, self.output)

    def forward_to(self, datagrams: DatagramSink) -> None:
        self.datagrams = datagrams
        self.msg_connect(self._modem, "pdus", datagrams, "pdus")

    @property
    def has_byte_stream(self) -> bool:
        """Whether a file or the test pattern has come, as against PDUs."""
        return bool(self._bytes.nitems_read(0))

    def finish_output(self) -> None:
        """After the run, makes sure that the output and the recording are stored."""
        if self.output:
            self.output.flush()
        if self.recorder:
            self.recorder.flush()

    def record_to(self, recorder: IqSink) -> None:
        self.recorder = recorder
        self.connect(self._samples, recorder)

    @property
    def samples(self) -> int:
        return min(int(self.intake.samples), self._sample_limit)

    @property
    def time_s(self) -> float:
        return self.samples / self.settings.signal.sample_rate

    @property
    def slots(self) -> int:
        """The frame periods that the deframer has been through."""
        c = self.deframer.counts()
        return c.frames_intact + c.frames_failed + c.frames_unknown + c.frames_missing

    @property
    def carrier_offset_hz(self) -> float:
        return self.synchroniser.carrier_offset() * self.settings.signal.symbol_rate

    def remedies(self) -> dict[str, Any]:
        return remedies_json(self.synchroniser, self.deframer, self.settings.signal.symbol_rate)

    def end(self, why: Ending) -> None:
        """Ends the samples, where stopping would lose what the deframer holds."""
        if self._ending is None:
            self._ending = why
            self.intake.end()

    @property
    def ending(self) -> Ending:
        """Why it ended, once it has."""
        if getattr(self.intake, "error", None) or (self.output and self.output.error):
            return Ending.ERROR
        at_limit = self.samples == self._sample_limit
        return self._ending or (Ending.DURATION if at_limit else Ending.INPUT)

    def poll(self) -> None:
        settings, counts = self.settings, self.deframer.counts()
        now_s = self.slots * settings.signal.frame_s
        esn0_db = self.deframer.esn0_db()
        # The frame in which the samples end may be cut, and its estimate far too low.
        if math.isnan(self.esn0_db) or not (math.isnan(esn0_db) or self._samples.detail().done()):
            self.esn0_db = esn0_db
        if counts.frames_intact > self._intact:
            self._intact, self._intact_s = counts.frames_intact, now_s
            self.excerpt.wanted = False
        quiet_s = now_s - self._intact_s

        if self.output and self.output.error:
            self.end(Ending.ERROR)
        elif not counts.stream_ended:
            self._stream_ended_s = None
            if self._intact and settings.time_limit_s and quiet_s > settings.time_limit_s:
                self.end(Ending.TIME_LIMIT)
        elif self.by_radio and not settings.keep_listening:
            self._stream_ended_s = self._stream_ended_s or now_s
            linger_s = max(_QUIET_S, _QUIET_FRAMES * settings.signal.frame_s) * bool(self.sender)
            if quiet_s >= linger_s or now_s - self._stream_ended_s > _LONGEST_LINGER * linger_s:
                self.end(Ending.STREAM)

        self.pace.update(self.samples)
        if self.by_radio and self.pace.stalled_s > _STALL_S:
            self.end(Ending.STALL)
