"""Sending on each rung of a ladder in turn, and counting what a receiver beside it makes of it."""

import math
from dataclasses import dataclass, field
from typing import Any

import pmt
from gnuradio import blocks, gr

from ..._link import pattern_source
from ...control import Ladder, Report, Rung, _pmt
from .._modem import transmitter
from ._radios import Tuned
from ._receiving import Ending, Receiving, Reception
from ._sending import Transmission

#: The climb ends after so many rungs in a row have lost most of their frames.
_FAILED_RUNGS = 3
#: It is given up after this long without a frame, or ten frames' time, and the driver's queue.
_PATIENCE_S = 5.0


@dataclass
class RungResult:
    rung: Rung
    frames: int = 0
    lost: int = 0
    estimates_db: list[float] = field(default_factory=list)

    @property
    def esn0_db(self) -> float:
        estimates = self.estimates_db
        return sum(estimates) / len(estimates) if estimates else math.nan


class _Tally(gr.basic_block):
    """Takes a report for each frame. One with no header counts against the last rung heard."""

    def __init__(self, ladder: Ladder) -> None:
        super().__init__("tally", None, None)
        self.results: list[RungResult] = []
        #: The rungs that have been sent, by name. Noise may make a header that names another.
        self.sent = {ladder[0].name: ladder[0]}
        self.heard_s = 0.0
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._count)

    def _count(self, message: Any) -> None:
        report = Report.from_dict(_pmt.to_dict(message))
        rung = self.sent.get(report.rung or "")
        is_new = rung and all(rung is not result.rung for result in self.results)
        # Frames from before the first good one are the radios' settling.
        if rung and is_new and (self.results or not report.frames_lost):
            self.results.append(RungResult(rung))
        if self.results:
            latest = self.results[-1]
            latest.frames += report.frames
            latest.lost += report.frames_lost
            if rung and report.esn0_db is not None:
                latest.estimates_db.append(report.esn0_db)
                self.heard_s = report.time_s


class SelfTest(Receiving):
    """Holds each rung for at least `frames` frames. It is over when `climb` returns True."""

    def __init__(
        self, settings: Transmission, ladder: Ladder, frames: int, sink: Tuned, source: Tuned
    ) -> None:
        signal = settings.signal
        self._tally = _Tally(ladder)
        reception = Reception(signal=signal, codes=ladder.codes, report_rate=0, keep_listening=True)
        super().__init__(reception, source, self._tally)
        self.ladder, self.sink, self.source, self._frames = ladder, sink, source, frames
        self._transmitter = transmitter(
            ladder[0].name,
            samples_per_symbol=round(signal.samples_per_symbol),
            rolloff=signal.rolloff,
            frame_symbols=signal.frame_symbols,
            symbol_rate=signal.symbol_rate,
            fill_idle=True,
        )
        level = blocks.multiply_const_cc(settings.amplitude)
        self.connect(pattern_source(), self._transmitter, level, sink.block)
        #: The frame count at which to step up.
        self._step_at: int | None = None
        #: Why the climb ended, unless it was at the top or at rungs that do not work.
        self.cut_short: str | None = None

    @property
    def results(self) -> list[RungResult]:
        """Of the rungs that have had their turn."""
        results = self._tally.results
        return results[:-1] + [last for last in results[-1:] if last.frames >= self._frames]

    def climb(self) -> bool:
        self.poll()
        framer, tally, results = self._transmitter.framer, self._tally, self.results
        if tally.results and self._step_at is None:
            self._step_at = framer.counts().frames + self._frames
        is_due = self._step_at is not None and framer.counts().frames >= self._step_at
        if is_due and len(tally.sent) < len(self.ladder):
            rung = self.ladder[len(tally.sent)]
            tally.sent[rung.name] = rung
            framer.set_rung(rung.name)
            self._step_at = framer.counts().frames + self._frames

        failed = [result for result in results[-_FAILED_RUNGS:] if 2 * result.lost > result.frames]
        if len(failed) == _FAILED_RUNGS or (results and results[-1].rung is self.ladder[-1]):
            return True
        patience_s = max(_PATIENCE_S, 10 * self.settings.signal.frame_s) + self.sink.queue_s
        if self.ending == Ending.INTERRUPT:
            self.cut_short = "it was interrupted"
        elif self.ending == Ending.STALL:
            self.cut_short = "the receiver's samples stopped"
        elif self.time_s - tally.heard_s > patience_s:
            self.cut_short = "the signal was lost" if tally.results else "nothing was decoded"
        return self.cut_short is not None
