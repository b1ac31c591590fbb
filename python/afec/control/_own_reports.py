"""Reports from a receiver that is not ours, which may say as little as one SNR."""

import math
import time
from collections.abc import Mapping
from typing import Any

from .._checks import number
from ._messages import Report

#: The standard deviation assumed of an SNR that comes without one.
_SNR_ERROR_DB = 0.2
#: How long an SNR stands for the channel, and how long reports keep SNRs from being answered.
_FRESH_S = 2.0
#: The source of reports that are timed by this computer's clock.
_CLOCK_SOURCE = 2**32


class OwnReports:
    """Fills in what a report leaves out, and makes reports of plain SNRs.

    While reports come, an SNR only goes into those that have none. Otherwise it is a report.
    """

    def __init__(self) -> None:
        self._origin_s = time.monotonic()
        self._snr_db: float | None = None
        self._snr_at_s = self._report_at_s = -math.inf
        self._last_time_s = -math.inf

    def from_snr(self, snr_db: float) -> Report | None:
        """NaN and minus infinity, which estimators give on noise, mean no signal."""
        self._snr_db = min(snr_db, 100.0) if snr_db >= -100 else None
        self._snr_at_s = self._now_s()
        if self._snr_at_s - self._report_at_s < _FRESH_S:
            return None
        is_heard = int(self._snr_db is not None)
        return self._completed({"frames_heard": is_heard, "frames_lost": 1 - is_heard})

    def from_fields(self, fields: Mapping[str, Any], rung: str) -> Report:
        """`rung` is the one in use, for a report that says nothing of what was heard."""
        has_snr = self._now_s() - self._snr_at_s < _FRESH_S
        measures = "esn0_db" in fields or fields.keys() >= {"bits", "bits_corrected"}
        if not (
            measures
            or fields.keys() & {"frames_heard", "next_time_s"}
            or (has_snr and "frames" in fields)
        ):
            raise ValueError(
                "a report needs esn0_db, or both bits and bits_corrected, or frames_heard=0 for no "
                "signal; it may add frames, frames_lost, rung and time_s"
            )
        report = self._completed(fields if "frames_heard" in fields else {"rung": rung, **fields})
        self._report_at_s = self._now_s()
        return report

    def _now_s(self) -> float:
        return time.monotonic() - self._origin_s

    def _completed(self, given: Mapping[str, Any]) -> Report:
        fields = dict(given)
        if "time_s" not in fields:
            fields = {"source": _CLOCK_SOURCE, "time_s": self._now_s(), **fields}
        time_s = number("time_s", fields["time_s"])
        fields.setdefault("next_time_s", time_s + min(max(time_s - self._last_time_s, 0), 1))
        is_only_a_tick = fields.keys().isdisjoint({"esn0_db", "bits", "frames_heard"})
        fields.setdefault("frames_heard", fields.setdefault("frames", 0 if is_only_a_tick else 1))
        if self._snr_db is not None and self._now_s() - self._snr_at_s < _FRESH_S:
            fields.setdefault("esn0_db", self._snr_db)
        if "esn0_db" in fields:
            fields = {"esn0_error_db": _SNR_ERROR_DB, "measured_s": time_s, **fields}
        report = Report.from_dict(fields)
        self._last_time_s = time_s
        return report
