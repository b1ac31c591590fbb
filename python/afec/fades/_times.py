"""Reads a log's times: timestamps, or numbers in a unit that is stated."""

import contextlib
import functools
import re
from datetime import datetime

import numpy as np

from ._cells import Column, Floats, numbers

_DAY_S = 86_400
TIME_UNITS_S = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": _DAY_S}

DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
STAMP = re.compile(
    r"(?:(?P<date>\S.{4,18}?),?[T _]+)?"
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|[a-z]{2,4}|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_DATE_FORMATS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y"),
)


def read_times(
    column: Column, dates: list[str], beside: Column, unit: str | None
) -> tuple[Floats, str]:
    """Seconds, from 1970 if there are dates, and the unit in which they were written."""
    if STAMP.fullmatch(column.cells[0]):
        return _stamps_s(column, column.cells, dates), "timestamps"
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
    if unit is None and (times[0] > 1e11 or is_days or (is_clock and np.ptp(times // 100))):
        raise column.error(0, "may not be seconds", "time_unit")
    times_s = times * TIME_UNITS_S[unit or "s"]
    if dates and len(set(dates)) > 1 and times_s.max() <= _DAY_S:
        day_s = _DAY_S * _day_numbers(dates, column)
        if (np.diff(times_s) * np.diff(day_s) < 0).any() or np.ptp(day_s) > _DAY_S:
            times_s += day_s  # the count starts again each day
    return times_s, unit or "s"


def moment_s(when: float | str, column: Column, first_s: float, earliest_s: float = 0) -> float:
    """Seconds after the log's start, from a number of them, a time of day or an ISO timestamp."""
    with contextlib.suppress(ValueError):
        return float(when)
    first, asked = STAMP.fullmatch(column.cells[0]), STAMP.fullmatch(str(when))
    if asked and (day := _ordinal(asked["date"] or "1970-01-01", "%Y %m %d")) is not None:
        own_zone_s = _zone_s(first) if first and not asked["zone"] else 0
        after_s = _DAY_S * day + _clock_s(asked) - own_zone_s - first_s
        return after_s if asked["date"] else earliest_s + (after_s - earliest_s) % _DAY_S
    raise ValueError(f"{when!r:.40} is not seconds, or a time like 14:03:20 or 2024-05-17T14:03:20")


def _stamps_s(column: Column, stamps: list[str], dates: list[str]) -> Floats:
    clock_s, days, zones = np.empty(len(stamps)), [], set()
    for row, found in enumerate(map(STAMP.fullmatch, stamps)):
        if not found or int(found["hour"]) > (12 if found["half"] else 24):
            raise column.error(row, "is not a time; write it like 2024-05-17 14:03:20")
        days.append(found["date"] or (dates[row] if dates else ""))
        if not (found["second"] or found["half"] or days[-1]):
            raise column.error(row, "could be hours or minutes; write it like 14:03:20")
        # A zone's name does not give its offset, which cancels only while the name stays.
        zones.add(re.sub(r"^([-+].*|Z|UTC|GMT)$", "offset", (found["zone"] or "").upper()))
        if len(zones) > 1:
            raise column.error(row, "is in another zone than the rows above; write it like +02:00")
        clock_s[row] = _clock_s(found)
    if any(days):
        return clock_s + _DAY_S * _day_numbers(days, column)
    # A clock that falls by most of a day has passed midnight.
    return clock_s + _DAY_S * np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -0.75 * _DAY_S)


def _clock_s(stamp: re.Match[str]) -> float:
    hour, second = int(stamp["hour"]), float((stamp["second"] or "0").replace(",", "."))
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
    return 3600 * hour + 60 * int(stamp["minute"]) + second - _zone_s(stamp)


def _zone_s(stamp: re.Match[str]) -> int:
    zone = stamp["zone"] if (stamp["zone"] or "z")[0] in "+-" else "+00"
    return int(zone[0] + "60") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))


def _day_numbers(days: list[str], column: Column) -> Floats:
    """Days since 1970, if every format that fits all of the dates puts them equally far apart."""
    readings = np.array([[_ordinal(day, form) for day in days] for form in _DATE_FORMATS], float)
    fits = np.logical_and.accumulate(np.isfinite(readings), axis=1)
    column.refuse(~fits.any(axis=0), "has no clear date; write it like 2024-05-17")
    readings = readings[fits[:, -1]]
    differs = np.ptp(readings - readings[:, :1], axis=0) > 0
    column.refuse(differs, "could have the day or the month first; write dates like 2024-05-17")
    return np.asarray(readings[0])


@functools.lru_cache(maxsize=256)
def _ordinal(day: str, date_format: str) -> int | None:
    with contextlib.suppress(ValueError):
        return (
            datetime.strptime(re.sub(r"[-/., ]+", " ", day), date_format) - datetime(1970, 1, 1)
        ).days
    return None
