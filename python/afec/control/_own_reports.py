"""Reports as they come, which may say as little as one SNR, made whole and put on one clock."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._checks import number
from ._messages import Report

#: The standard deviation assumed of an SNR that comes without one.
_SNR_ERROR_DB = 0.2
#: How long an SNR stands for the channel, and how long reports keep SNRs from being answered.
_FRESH_S = 2.0


class OwnReports:
    """Fills in what a report leaves out, and makes reports of plain SNRs.

    While reports come, an SNR only goes into those that have none. Otherwise it is a report.

    What has no time of its own, such as an SNR, is timed by how long after the receiver's last
    report it came. A policy sees one ascending clock: the receiver's, shifted if SNRs came before
    its first report, or ran ahead of a later one.
    """

    def __init__(self) -> None:
        #: What is added to the receiver's times, and so must be taken from those of decisions.
        self.shift_s = 0.0
        #: How often another run of a receiver, with another clock, has taken over.
        self.restarts = 0
        self._source: int | None = None
        self._snr_db: float | None = None
        # On this computer's clock: when the receiver's read 0, and when each last came.
        self._origin_s = time.monotonic()
        self._snr_at_s = self._report_at_s = -math.inf
        # The last time that the receiver gave, and the last that was handed on.
        self._given_s = self._last_s = -math.inf

    def from_snr(self, snr_db: float) -> Report | None:
        """NaN and minus infinity, which estimators give on noise, mean no signal."""
        self._snr_db = min(snr_db, 100.0) if snr_db >= -100 else None
        self._snr_at_s = time.monotonic()
        if self._snr_at_s - self._report_at_s < _FRESH_S:
            return None
        is_heard = int(self._snr_db is not None)
        return self._on_clock({"frames_heard": is_heard, "frames_lost": 1 - is_heard})

    def from_fields(self, fields: Mapping[str, Any], rung: str) -> Report | None:
        """None if it is stale. `rung`, the one in use, is for a report that names none heard."""
        measures = "esn0_db" in fields or fields.keys() >= {"bits", "bits_corrected"}
        if not (
            measures
            or fields.keys() & {"frames_heard", "next_time_s"}
            or (self._has_snr() and "frames" in fields)
        ):
            raise ValueError(
                "a report needs esn0_db, or both bits and bits_corrected, or frames_heard=0 for no "
                "signal; it may add frames, frames_lost, rung and time_s"
            )
        report = self._on_clock(fields if "frames_heard" in fields else {"rung": rung, **fields})
        self._report_at_s = time.monotonic()
        return report

    def _has_snr(self) -> bool:
        return time.monotonic() - self._snr_at_s < _FRESH_S

    def _on_clock(self, fields: Mapping[str, Any]) -> Report | None:
        report = self._completed(fields)
        if fields.keys() & {"source", "time_s"}:
            if self._source not in (None, report.source):
                self.restarts += 1
                self.shift_s, self._given_s, self._last_s = 0.0, -math.inf, -math.inf
            self._source = report.source
        if "time_s" in fields:
            if report.time_s <= self._given_s:
                return None
            if self._given_s == -math.inf < self._last_s:
                self.shift_s += time.monotonic() - self._origin_s - report.time_s
            self._given_s, self._origin_s = report.time_s, time.monotonic() - report.time_s
        if report.time_s + self.shift_s <= self._last_s:
            self.shift_s = self._last_s + 1e-3 - report.time_s
        self._last_s = report.time_s + self.shift_s
        return _shifted(report, self.shift_s) if self.shift_s else report

    def _completed(self, given: Mapping[str, Any]) -> Report:
        fields = {"time_s": time.monotonic() - self._origin_s, **given}
        time_s = number("time_s", fields["time_s"])
        since_s = time_s + self.shift_s - self._last_s
        fields.setdefault("next_time_s", time_s + min(max(since_s, 0), 1))
        is_only_a_tick = fields.keys().isdisjoint({"esn0_db", "bits", "frames_heard"})
        fields.setdefault("frames_heard", fields.setdefault("frames", 0 if is_only_a_tick else 1))
        if self._snr_db is not None and self._has_snr():
            fields.setdefault("esn0_db", self._snr_db)
        if "esn0_db" in fields:
            fields = {"esn0_error_db": _SNR_ERROR_DB, "measured_s": time_s, **fields}
        return Report.from_dict(fields)


def _shifted(report: Report, by_s: float) -> Report:
    return replace(
        report,
        time_s=report.time_s + by_s,
        next_time_s=report.next_time_s + by_s,
        measured_s=None if report.measured_s is None else max(report.measured_s + by_s, 0),
    )
