"""Traces and exceedance curves from users' files."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from .._channel import Fade
from .._reading import input_name
from ._cells import CellError, Column, elapsed_s, is_stamp, numbers
from ._exceedance import Exceedance
from ._models import trace
from ._table import Table, Wanted, read_table
from ._units import check_decibels, check_share, time_unit_s

_TIME = Wanted(
    "time_s",
    (
        r"^time s$",
        r"^(time|t|elapsed|zeit|temps|tiempo)\b|^(s|sec|secs|seconds|ms|minutes|hours)$",
        r"time|\b(utc|epoch)\b",
        r"\bdate\b",
    ),
)
_ATTENUATION = Wanted(
    "attenuation_db",
    (r"^attenuation( db)?$", r"att?enua|\b(att|atten|attn|fade|loss|dampfung)\b|^(a|db|a db)$"),
)
_PERCENT = Wanted(
    "percent_exceeded",
    (r"^percent exceeded$", r"percent|%|\b(pct|p|prob|probability|fraction)\b", r"exceed|ccdf"),
)


def read_trace(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    max_gap_s: float | None = None,
) -> Fade:
    """Reads a table of time_s and attenuation_db, of up to 64 MiB; "-" is standard input.

    `columns` gives the two headings if they are not recognised. A step over max_gap_s is
    refused; by default, so is one of over ten times the usual step of an evenly spaced log.
    """
    with _naming(path):
        table = read_table(path, (_TIME, _ATTENUATION), columns)
        times_s, depth = _times_s(table), _attenuation_db(table.second, table.first)
        newest_first = times_s[-1] < times_s[0]
        _check_steps(table.first, np.diff(times_s) * (-1 if newest_first else 1), depth, max_gap_s)
        return trace(times_s[::-1], depth[::-1]) if newest_first else trace(times_s, depth)


def read_exceedance(
    path: str | os.PathLike[str], *, columns: Sequence[str] | None = None
) -> Exceedance:
    """Reads a table of attenuation_db and percent_exceeded, as read_trace does a trace."""
    with _naming(path):
        table = read_table(path, (_ATTENUATION, _PERCENT), columns)
        depth, percent = _attenuation_db(table.first, table.second), _percent(table)
        order = np.lexsort((-percent, depth))
        if (rises := np.flatnonzero(np.diff(percent[order]) > 0)).size:
            cause = "is above the share of a lesser attenuation; give the time above each one"
            raise table.second.error(order[rises[0] + 1], cause)
        return Exceedance(depth, percent)


@contextlib.contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's name and the line in front of an error."""
    try:
        yield
    except ValueError as error:
        line = error.line if isinstance(error, CellError) else None
        raise ValueError(f"{input_name(path)}{f', line {line}' if line else ''}: {error}") from None


def _refuse(column: Column, bad: NDArray[np.bool_], cause: str, skipped: int = 0) -> None:
    if bad.any():
        raise column.error(int(np.argmax(bad)) + skipped, cause)


def _attenuation_db(column: Column, beside: Column) -> NDArray[np.float64]:
    check_decibels(column)
    depth = numbers(column, beside, "dB")
    _refuse(column, np.abs(depth) > 300, "is beyond 300 dB; if it marks a gap, remove the row")
    return depth


def _times_s(table: Table) -> NDArray[np.float64]:
    column = table.first
    if is_stamp(column.cells[0]):
        return elapsed_s(column, table.dates)
    times = numbers(column, table.second, "s")
    if unit_s := time_unit_s(column):
        return np.asarray((times - times[0]) * unit_s)
    # A count of milliseconds since 1970, or a spreadsheet's count of days since 1900.
    if times[0] > 1e11 or (re.search("date|stamp", column.heading) and 3e4 < times[0] < 6e4):
        raise column.error(0, "may not be seconds; name the column time_s, time_ms or time_days")
    return times


def _check_steps(
    column: Column,
    steps_s: NDArray[np.float64],
    depth: NDArray[np.float64],
    max_gap_s: float | None,
) -> None:
    _refuse(column, steps_s < 0, "is out of order; sort the rows by time", skipped=1)
    repeats = (steps_s == 0) & (np.diff(depth) != 0)
    _refuse(column, repeats, "has two attenuations; give times more digits", skipped=1)
    if max_gap_s is None:
        usual_s = np.median(steps_s)
        is_log = len(steps_s) >= 10 and np.mean(np.abs(steps_s - usual_s) < usual_s / 2) >= 0.9
        max_gap_s = 10 * float(usual_s) if is_log else np.inf
    cause = f"follows a gap of over {max_gap_s:g} s; fill it or split the file"
    _refuse(column, steps_s > max_gap_s, cause, skipped=1)


def _percent(table: Table) -> NDArray[np.float64]:
    column = table.second
    percent = numbers(column, table.first, "%")
    if not re.search("percent|pct|%", column.heading) and "%" not in column.cells[0]:
        if "fraction" in column.heading:
            percent *= 100
        elif column.heading:
            check_share(column)
            if percent.max() <= 1:
                cause = "could be a percentage or a fraction; put one of those words in the heading"
                raise column.error(0, cause)
    _refuse(column, (percent < 0) | (percent > 100), "is not from 0 to 100%; correct it")
    return percent
