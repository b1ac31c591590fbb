"""Reads a table's cells as numbers or times, and refuses to guess."""

import contextlib
import functools
import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ ']\d{3})+|\d+(?:[.,]\d{3})*|(?=[.,]\d))(?:[.,]\d*)?)"
    r"(?P<power>e[-+]?\d+)? ?(?P<unit>db|%|s)?",
    re.IGNORECASE,
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_STAMP = re.compile(
    r"(?:(?P<date>\S.{4,18}?),?[T _]+)?"
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_DATE_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y"),
)
_DAY_S = 86_400


class CellError(ValueError):
    """A fault in a table, at a line or in the whole."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Column:
    #: The heading's words in lower case; empty without a header.
    heading: str
    #: The heading as written, and in brackets what a row of units adds.
    title: str
    lines: list[int]
    cells: list[str]

    def error(self, row: int, cause: str) -> CellError:
        if not self.cells[row]:
            return CellError(self.lines[row], "a value is missing; fill the gap or remove the row")
        return CellError(self.lines[row], f"{self.cells[row][:40]!r} {cause}")


def is_value(cell: str) -> bool:
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or is_stamp(cell))


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell) or _DATE.fullmatch(cell))


def numbers(column: Column, beside: Column, unit: str) -> NDArray[np.float64]:
    """A column's numbers. Whether 1,234 is a thousand is settled by the other cells."""
    if not any("," in cell for cell in beside.cells):
        with contextlib.suppress(ValueError):
            if np.isfinite(plain_values := np.array(column.cells, float)).all():
                return plain_values  # the usual case, much faster
    marks = _decimal_marks(column) or _decimal_marks(beside)
    values = np.empty(len(column.cells))
    for row, cell in enumerate(column.cells):
        found = _NUMBER.fullmatch(cell)
        if not found or (found["unit"] or unit).lower() != unit.lower():
            raise column.error(row, f"is not a number in {unit}; fill the gap or remove the row")
        digits, mark = found["digits"], _own_mark(found)
        if mark is None:
            if len(marks) == 2 or (not marks and "," in digits):
                raise column.error(
                    row, "could be thousands or a decimal; write it like 1234 or 1.2340"
                )
            mark = next(iter(marks), ".")
        grouping = ",' " if mark == "." else ".' "
        plain = "".join(c for c in digits if c not in grouping).replace(",", ".")
        try:
            values[row] = float(plain + (found["power"] or ""))
        except ValueError:
            raise column.error(row, "is not a number; correct it") from None
    if not np.isfinite(values).all():
        raise column.error(int(np.argmin(np.isfinite(values))), "is too large; correct it")
    return values


def _own_mark(number: re.Match[str]) -> str | None:
    """The decimal mark that a number shows by itself: "" for none, None if it is unclear."""
    digits = number["digits"]
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0:
        return ""
    if digits.count(digits[last]) > 1:
        return "." if digits[last] == "," else ","
    return None if _AMBIGUOUS.fullmatch(digits) and not number["power"] else digits[last]


def _decimal_marks(column: Column) -> set[str]:
    parsed = filter(None, map(_NUMBER.fullmatch, column.cells))
    return set(filter(None, map(_own_mark, parsed)))


def elapsed_s(column: Column, dates: Column | None) -> NDArray[np.float64]:
    """Timestamps as seconds since the first."""
    clock_s, days, zoned = np.empty(len(column.cells)), [], None
    for row, cell in enumerate(column.cells):
        found = _STAMP.fullmatch(cell)
        if not found or int(found["hour"]) > (12 if found["half"] else 24):
            raise column.error(row, "is not a time; write it like 2024-05-17 14:03:20")
        days.append(found["date"] or (dates.cells[row] if dates else ""))
        if not (found["second"] or found["half"] or days[-1]):
            raise column.error(row, "could be hours or minutes; write it like 14:03:20")
        if zoned == (not found["zone"]):
            raise column.error(row, "differs from the rows above in having a zone; make them alike")
        zoned = bool(found["zone"])
        clock_s[row] = _clock_s(found)
    if any(days):
        day_s = _DAY_S * _day_numbers(days, column)
    else:
        # A clock that falls by most of a day has passed midnight.
        day_s = _DAY_S * np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -0.75 * _DAY_S)
    return np.asarray(day_s + (clock_s - clock_s[0]))


def _clock_s(stamp: re.Match[str]) -> float:
    hour, minute = int(stamp["hour"]), int(stamp["minute"])
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
    if (zone := stamp["zone"]) and zone[0] in "+-":
        minute -= int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))
    return 3600 * hour + 60 * minute + float((stamp["second"] or "0").replace(",", "."))


def _day_numbers(days: list[str], column: Column) -> NDArray[np.int64]:
    """Days since the first, if every format that fits all of the dates agrees."""
    formats: tuple[str, ...] = _DATE_FORMATS
    for row, day in enumerate(days):
        if row == 0 or day != days[row - 1]:
            formats = tuple(f for f in formats if _ordinal(day, f))
            if not formats:
                raise column.error(row, "has no clear date; write it like 2024-05-17")
    readings = np.array([[_ordinal(day, f) for day in days] for f in formats])
    readings -= readings[:, :1]
    if (differs := (readings != readings[0]).any(axis=0)).any():
        cause = "could have the day or the month first; write dates like 2024-05-17"
        raise column.error(int(np.argmax(differs)), cause)
    return np.asarray(readings[0])


@functools.lru_cache(maxsize=256)
def _ordinal(day: str, date_format: str) -> int:
    """The day's number, or 0 if the format does not fit."""
    with contextlib.suppress(ValueError):
        return datetime.strptime(re.sub(r"[-/., ]+", " ", day), date_format).toordinal()
    return 0
