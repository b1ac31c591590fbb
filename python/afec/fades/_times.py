"""Reads a log's times: timestamps, or numbers in a unit that is stated."""

import contextlib
import functools
import re
from datetime import UTC, datetime

import numpy as np

from ._cells import Column, Floats, numbers
from ._headings import time_unit

_DAY_S = 86_400
TIME_UNITS_S = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": _DAY_S}

DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
#: Parts a timestamp, so that dateutil reads each date and each minute once, and not every row.
_STAMP = re.compile(
    r"(?:(?P<date>\S.{4,24}?),?[T _]+)?(?P<minute>\d\d?:\d\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:(?P<offset>[-+]\d\d(?::?\d\d)?)|(?P<zone>z|[a-z]{2,4}))?",
    re.IGNORECASE,
)
#: A clock after a date, as file names have it: 10.00.00, 10-00-00 or 100000.
_NO_COLONS = re.compile(r"(?<=\d[T _]\d\d)[.-]?(\d\d)[.-]?(?=\d\d(?!\d))")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def stamp(cell: str) -> re.Match[str] | None:
    """The parts of a timestamp or a time of day."""
    return _STAMP.fullmatch(cell[:80] if ":" in cell else _NO_COLONS.sub(r":\1:", cell[:80]))


def read_times(
    column: Column, dates: list[str], beside: Column, unit: str | None
) -> tuple[Floats, str]:
    """Seconds, from 1970 if there are dates, and the unit in which they were written."""
    if stamp(column.cells[0]):
        return _stamps_s(column, column.cells, dates), "timestamps"
    if dates and DATE.fullmatch(column.cells[0]):  # 10.00.00 is a clock only beside a date
        clocks = [cell.replace(".", ":", 2) for cell in column.cells]
        return _stamps_s(column, clocks, dates), "timestamps"
    is_given, unit = bool(unit), unit or time_unit(column)
    times = numbers(column, beside, "s")
    column.refuse(np.isnan(times), "is not a number or a timestamp; correct it")
    column.refuse(abs(times) > 1e30, "is too large; correct it")
    # A clock without colons has six digits, or five where a spreadsheet has dropped a zero.
    is_clock = (times[0] >= 1e4 or re.match(r"0\d{5}", column.cells[0])) and (
        ((times < 24e4) & (times % 1e4 < 6000) & (times % 100 < 60)).all()
    )
    if unit == "hhmmss" or (unit is None and is_clock and dates):
        stamps = [f"{t // 1e4:02.0f}:{t // 100 % 100:02.0f}:{t % 100:09.6f}" for t in times]
        return _stamps_s(column, stamps, dates), "hhmmss"
    # A spreadsheet's dates, and its times of day, count days and so take tiny steps.
    step, is_date = np.median(abs(np.diff(times))), re.search("(?i)date|stamp", column.heading)
    is_days = (1e4 < times[0] < 1e7 and (step < 0.05 or is_date)) or 100 * step < times[0] < 1
    is_unclear = unit is None and (is_days or (is_clock and np.ptp(times // 100)))
    times_s = times * TIME_UNITS_S[unit or "s"]
    if is_unclear or (not is_given and unit != "days" and times_s[0] > 1e11):
        raise column.error(0, f"may not be {unit or 'seconds'}", time_unit="")
    if dates and len(set(dates)) > 1 and times_s.max() <= _DAY_S:
        day_s = _midnights_s(dates, column)
        if (np.diff(times_s) * np.diff(day_s) < 0).any() or np.ptp(day_s) > _DAY_S:
            times_s += day_s  # the count starts again each day
    return times_s, unit or "s"


def moment_s(when: float | str, column: Column, first_s: float, earliest_s: float = 0) -> float:
    """Seconds after the log's start, from a number of them, a time of day or an ISO timestamp."""
    with contextlib.suppress(ValueError):
        return float(when)
    first, asked = stamp(column.cells[0]), stamp(str(when))
    if asked and re.match(r"\d{4}", date := asked["date"] or "1970-01-01"):
        own_offset = first["offset"] if first and not asked["zone"] else None
        after_s = _midnight_s(date, day_first=False) + _clock_s(asked, own_offset) - first_s
        if np.isfinite(after_s):
            return after_s if asked["date"] else earliest_s + (after_s - earliest_s) % _DAY_S
    raise ValueError(f"{when!r:.40} is not seconds, or a time like 14:03:20 or 2024-05-17T14:03:20")


def _stamps_s(column: Column, stamps: list[str], dates: list[str]) -> Floats:
    clock_s, days, zones = np.full(len(stamps), np.nan), [], set()
    for row, found in enumerate(map(stamp, stamps)):
        if not found:
            break
        days.append(found["date"] or (dates[row] if dates else ""))
        if not (found["second"] or found["half"] or days[-1]):
            raise column.error(row, "could be hours or minutes; write it like 14:03:20")
        # A zone's name does not give its offset, which cancels only while the name stays.
        zone = "UTC" if found["offset"] else (found["zone"] or "").upper()
        zones.add("UTC" if zone in ("Z", "GMT") else zone)
        if len(zones) > 1:
            raise column.error(row, "is in another zone than the rows above; write it like +02:00")
        clock_s[row] = _clock_s(found)
    column.refuse(np.isnan(clock_s), "is not a time; write it like 2024-05-17 14:03:20")
    if any(days):
        return np.asarray(clock_s + _midnights_s(days, column))
    # A clock that falls by most of a day has passed midnight.
    midnights = np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -0.75 * _DAY_S)
    return np.asarray(clock_s + _DAY_S * midnights)


def _clock_s(parts: re.Match[str], offset: str | None = None) -> float:
    minute = f"{parts['minute']} {parts['half'] or ''} {parts['offset'] or offset or ''}"
    whole_s = _DAY_S + _parsed_s("0" + minute[2:]) if minute[:3] == "24:" else _parsed_s(minute)
    return whole_s + float((parts["second"] or "0").replace(",", "."))


def _midnights_s(dates: list[str], column: Column) -> Floats:
    """Where both the day and the month could come first, the dates must lie equally far apart."""
    both = {date: [_midnight_s(date, first) for first in (True, False)] for date in set(dates)}
    readings = np.array([both[date] for date in dates]).T
    fits = np.logical_and.accumulate(np.isfinite(readings), axis=1)
    column.refuse(~fits.any(axis=0), "has no clear date; write it like 2024-05-17")
    readings = readings[fits[:, -1]]
    differs = np.ptp(readings - readings[:, :1], axis=0) > 0
    column.refuse(differs, "could have the day or the month first; write dates like 2024-05-17")
    return np.asarray(readings[0])


def _midnight_s(date: str, day_first: bool) -> float:
    """dateutil fills in what a date lacks, and takes `day_first` as a hint. Here both give NaN."""
    if not re.fullmatch(r"\d{8}|(?:\w{1,9}\W{1,2}){2,3}\d{1,4}", date):
        return np.nan
    if not (unclear := re.fullmatch(r"\D*(\d\d?)\W+(\d\d?)\W+(\d+)", date)):
        return _parsed_s(date)
    month, day = unclear.group(2, 1) if day_first else unclear.group(1, 2)
    return _parsed_s(f"{month}/{day}/{unclear[3]}") if int(month) <= 12 else np.nan


@functools.lru_cache(maxsize=4096)
def _parsed_s(text: str) -> float:
    from dateutil.parser import parse

    with contextlib.suppress(ValueError, OverflowError):
        return float(parse(text, default=_EPOCH).timestamp())
    return np.nan
