"""What the receiver has to say at its end, in words and as JSON."""

import argparse
from collections.abc import Iterator
from typing import Any

from ...link.radio._receiving import Ending, Receiving
from ..files import output_name
from ..ranges import describe_ranges
from .advice import advice, corrections
from .console import Console, datagrams

_COUNTS = (
    *("frames_intact", "frames_failed", "frames_unknown", "frames_missing", "frames_stray"),
    *("bytes_delivered", "bytes_lost", "streams", "streams_cut_short", "stream_ended"),
    *("pdus_delivered", "pdus_lost"),
)
_CAUSES = {
    Ending.INPUT: "the samples ended",
    Ending.DURATION: "the duration ended",
    Ending.TIME_LIMIT: "the time limit passed",
    Ending.STALL: "the radio stopped",
    Ending.INTERRUPT: "it was interrupted",
}


class Verdict:
    def __init__(self, args: argparse.Namespace, link: Receiving, console: Console) -> None:
        self._args, self._link, self._console = args, link, console
        self._overflows = console.overflows(link.intake)
        self._counts = link.deframer.counts()
        self._errors = list(self._find_errors())
        self._losses = list(self._find_losses())

    @property
    def failed(self) -> bool:
        """With no output, lost frames are a result and none of the user's data."""
        lost_data = self._losses and self._args.output is not None
        return bool(self._errors or lost_data or not self._counts.frames_intact)

    def _find_errors(self) -> Iterator[str]:
        args, link = self._args, self._link
        if link.output and (error := link.output.error):
            closed = isinstance(error, BrokenPipeError)
            cause = (
                "the output pipe was closed"
                if closed
                else f"{output_name(args.output)}: {error.strerror}"
            )
            yield f"{cause}, after {link.output.bytes_written:,} bytes"
        if link.output and (pdus := self._counts.pdus_delivered):
            yield f"{pdus:,} PDUs came, and --output takes only a stream of bytes; use --udp-out"
        if link.datagrams and link.has_byte_stream:
            yield "a stream of bytes came, and --udp-out takes only datagrams; use --output"
        if link.datagrams and (error := link.datagrams.error):
            refused = link.datagrams.refused
            yield f"{link.datagrams.address}: {error.strerror}; {datagrams(refused)} did not leave"
        if link.recorder and (error := link.recorder.error):
            yield f"{output_name(args.record)}: {error.strerror}; the recording is cut short"
        if error := getattr(link.intake, "error", None):
            yield f"{args.iq_file}: {error.strerror}"
        if self._console.crash is not None:
            yield self._console.crash_message
        elif link.ending == Ending.STALL:
            yield "samples stopped coming; check the radio's cable, and that the output is read"

    def _find_losses(self) -> Iterator[str]:
        counts, link = self._counts, self._link
        if link.datagrams and not link.has_byte_stream:
            if lost := counts.pdus_lost + counts.messages_dropped:
                yield f"missed {datagrams(lost)}: lost, dropped by the sender, or sent earlier"
            elif counts.bytes_lost:
                yield "the last datagrams were lost"
            return
        if counts.bytes_lost:
            where = ", and are zeros in the output" if link.output and not link.output.stale else ""
            ranges = describe_ranges(link.deframer.lost_ranges())
            yield f"{counts.bytes_lost:,} bytes were lost{where}: {ranges}"
        if counts.streams_cut_short:
            yield (
                f"{counts.streams_cut_short} of {counts.streams} streams were cut short "
                "by the transmitter's starting again"
            )
        if counts.frames_stray and counts.frames_intact:
            yield (
                f"{counts.frames_stray:,} frames were heard that belong to no stream that was "
                "received; another transmission was lost"
            )
        if counts.streams and not counts.stream_ended and link.ending in _CAUSES:
            yield (
                f"{_CAUSES[link.ending]} before the stream's end was heard: anything from byte "
                f"{counts.bytes_delivered + counts.bytes_lost} on is missing"
            )

    def _warnings(self) -> Iterator[str]:
        counts, link = self._counts, self._link
        if getattr(link.intake, "truncated", False):
            yield f"{self._args.iq_file} is cut short"
        if not counts.frames_intact:
            return
        if bad := link.synchroniser.bad_samples():
            yield f"{bad:,} samples were NaN or out of range, and were taken as zero"
        if self._overflows:
            yield f"the radio overflowed {self._overflows:,} times; lower --samp-rate"
        elif self._overflows is None and link.pace.shortfall:
            yield f"{link.pace.shortfall:.0%} of the radio's samples never came; lower --samp-rate"
        if counts.frames_unknown and self._losses:
            yield f"{counts.frames_unknown:,} frames had an unknown code; see --code and --plan"
        if link.sender and not link.sender.answered():
            yield "no transmitter answered the reports; check --report-to, its --listen and the key"

    def lines(self) -> Iterator[str]:
        counts, link = self._counts, self._link
        yield from (f"warning: {warning}" for warning in self._warnings())
        is_kept = link.output and link.output.stale
        kept = f"; {self._args.output} is as it was" if is_kept else ""
        if link.recorder and not (link.recorder.opened or link.recorder.error):
            kept += f"; {self._args.record} is as it was"
        if not counts.frames_intact:
            yield f"error: nothing was decoded: {advice(link)}{kept}"
        elif link.ending != Ending.ERROR:
            whole = "" if self._losses else "all "
            streams = f" of {counts.streams} streams, one after another," * (counts.streams > 1)
            got = f"{whole}{counts.bytes_delivered:,} bytes"
            if link.datagrams:
                got = datagrams(counts.pdus_delivered)
            yield (
                f"received {got}{streams} in "
                f"{counts.frames_intact:,} frames, from {link.time_s:.1f} s of signal{kept}"
            )
        if counts.frames_intact and (phrases := corrections(link)):
            yield f"corrected: {', '.join(phrases)}"
        yield from self._losses
        yield from (f"error: {error}" for error in self._errors)

    def document(self) -> dict[str, Any]:
        link, sync, signal = self._link, self._link.synchroniser, self._link.settings.signal
        heard = sync.acquisitions() > 0
        return {
            "format": "gr-afec-rx",
            "version": 1,
            "complete": self._counts.stream_ended and not (self._losses or self._errors),
            "ended_by": link.ending.value,
            "sample_rate": signal.sample_rate,
            "symbol_rate": signal.symbol_rate,
            "frame_symbols": signal.frame_symbols,
            "samples": link.samples,
            "bad_samples": sync.bad_samples(),
            "overflows": self._overflows or 0,
            "overflows_known": self._overflows is not None,
            "acquisitions": sync.acquisitions(),
            "carrier_offset_hz": link.carrier_offset_hz if heard else None,
            "clock_error_ppm": sync.clock_error_ppm() if heard else None,
            "esn0_db": link.esn0_db,
            "rung": link.deframer.rung() or None,
            **{name: getattr(self._counts, name) for name in _COUNTS},
            "bytes_written": link.output.bytes_written if link.output else None,
            "lost_ranges": link.deframer.lost_ranges(),
            "errors": self._errors,
            "remedies": link.remedies(),
        }
