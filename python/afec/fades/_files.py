"""Logs and exceedance curves from users' files. Each reader says what it used, or asks."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._channel import Fade
from .._checks import one_of
from .._reading import input_name
from . import _headings as headings
from ._cells import Column, TableError, numbers
from ._exceedance import Exceedance
from ._replay import CHOICES, Log, LogSettings, Readings, replay
from ._table import read_table
from ._times import read_times

_Path = str | os.PathLike[str]
_Columns = Sequence[str | int] | None
_CURVE_CHOICES = {"unit": ("percent", "fraction"), "separator": CHOICES["separator"]}


def read_log(path: _Path, **settings: Any) -> Log:
    """Replays a log of attenuation, Es/N0, SNR or level. See docs/reference/logs.md."""
    return _read_log(path, LogSettings(**settings), unsaid="")


def read_trace(
    path: _Path, *, columns: _Columns = None, max_gap_s: float | None = None, **settings: Any
) -> Fade:
    """The fade of read_log, whose notes go to standard error.

    The second of `columns` is attenuation unless its heading or `quantity` says otherwise.
    """
    given = LogSettings(columns=columns, max_gap_s=max_gap_s, **settings)
    log = _read_log(path, given, unsaid="attenuation" if columns else "")
    print(*(f"{input_name(path)}: {note}" for note in log.notes), sep="\n", file=sys.stderr)
    return log.fade


def read_exceedance(
    path: _Path, *, columns: _Columns = None, unit: str | None = None, separator: str | None = None
) -> Exceedance:
    """Reads attenuation_db and percent_exceeded. The second's `unit` is percent or fraction."""
    with _naming(path, "--exceedance", _CURVE_CHOICES):
        unit = one_of("unit", unit, _CURVE_CHOICES["unit"]) if unit else ""
        wanted = {"attenuation_db": headings.ATTENUATION, "percent_exceeded": headings.SHARE}
        table = read_table(path, separator, *wanted.values())
        likely = f"{table.offer(headings.ATTENUATION, 'DB')} {table.offer(headings.SHARE, 'SHARE')}"
        first, second = table.choose(wanted, columns, columns=likely, unit=unit)
        headings.check_unit(first)
        depth, share = numbers(first, second, "db"), numbers(second, first, "%")
        said = re.search("percent|pct|%|fraction", (second.heading + second.cells[0]).lower())
        unit = unit or ("" if not said else "fraction" if said[0] == "fraction" else "percent")
        if not (first.heading or columns):
            # Either column falls as the other rises, but the share of time spans more decades.
            decades = [np.ptp(np.log(v[v > 0])) if (v > 0).any() else 0 for v in (depth, share)]
            if not (unit and decades[0] < decades[1]):
                order = "1 2" if decades[0] < decades[1] else "2 1"
                cause = "the data has no header to say which column is the share of time"
                raise TableError(None, cause, columns=order, unit=unit)
        first.refuse(~(abs(depth) <= 300), "is not a number within 300 dB; correct it")
        second.refuse(np.isnan(share), "is not a number; correct it")
        if not unit:
            headings.check_unit(second, unit="")
            if share.max() <= 1:
                raise second.error(0, "could be a percentage or a fraction", unit="")
            unit = "percent"
        percent = share * (100 if unit == "fraction" else 1)
        second.refuse((percent < 0) | (percent > 100), "is not from 0 to 100%; correct it")
        rows = np.lexsort((-percent, depth))
        if (rises := np.flatnonzero(np.diff(percent[rows]) > 0)).size:
            cause = "is above the share of a lesser attenuation; give the time above each one"
            raise second.error(rows[rises[0] + 1], cause)
        curve = Exceedance(depth, percent)
    used = f"attenuation from {first.name} in dB, and time exceeded from {second.name} ({unit})"
    print(f"{input_name(path)}: read {used}", file=sys.stderr)
    return curve


@contextlib.contextmanager
def _naming(path: _Path, flag: str, choices: Mapping[str, Sequence[str]]) -> Iterator[None]:
    """Gives an error the file's name, the line, and the flags that answer it."""
    try:
        yield
    except ValueError as error:
        line, settings = getattr(error, "line", None), getattr(error, "settings", {})
        flags = " ".join(
            f"{flag}-{name.removesuffix('_db').replace('_', '-')} "
            + (value or "{" + ",".join(choices[name]) + "}")
            for name, value in settings.items()
        )
        answer = f"; settle it with {flags} (in Python, {'=, '.join(settings)}=)" if flags else ""
        place = input_name(path) + f", line {line}" * bool(line)
        raise ValueError(f"{place}: {error}{answer}") from None


def _read_log(path: _Path, s: LogSettings, unsaid: str) -> Log:
    with _naming(path, "--trace", CHOICES):
        wanted = {"time_s": headings.TIME, s.quantity or "the fade": headings.holding(s.quantity)}
        table = read_table(path, s.separator, *wanted.values())
        likely = tuple(r for r in headings.LIKELY if s.quantity in (None, r.meaning))
        when, reading = table.choose(
            wanted,
            s.columns,
            columns=f"{table.offer(headings.TIME, 'TIME')} {table.offer(likely, 'FADE')}",
            quantity=s.quantity or table.find(likely)[0],
        )
        if s.unit is None:
            headings.check_unit(reading, unit="")
        quantity = s.quantity or _quantity(reading, unsaid)

        notes = table.mind_the_cut(when, reading)
        days = table.dates_beside(when, reading)
        dates = list(map("-".join, zip(*(day.cells for day in days), strict=True)))
        times_s, time_unit = read_times(when, dates, reading, s.time_unit)
        values = numbers(reading, when, "db")
        no_lock, locks = table.find(headings.LOCK)
        unlocked = np.zeros(len(values), bool)
        if locks:
            unlocked[:] = [bool(re.fullmatch(no_lock, cell.lower())) for cell in locks[0].cells]
        if quantity != "attenuation":
            others = [c for c in table.columns if c not in (when, reading, *days)]
            unlocked |= _all_zero(values == 0, others)

        used = (
            f"read time from {' and '.join(c.name for c in (*days, when))} ({time_unit}), "
            f"{quantity} from {reading.name} ({(s.unit or 'db').replace('db', 'dB')})"
        ) + (f", lock from {locks[0].name}" if locks else "")
        readings = Readings(when, reading, times_s, values, unlocked, quantity)
        return replay(readings, s, [used, *notes])


def _quantity(reading: Column, unsaid: str) -> str:
    """What the heading names, or else `unsaid` if the heading hints at nothing else."""
    if named := headings.find([reading.heading], headings.CHOSEN)[0]:
        return named
    hinted = headings.find([reading.heading], headings.LIKELY)[0]
    if not unsaid or hinted not in ("", unsaid):
        raise TableError(None, f"nothing says what {reading.name} holds", quantity=hinted)
    return unsaid


def _all_zero(rows: NDArray[np.bool_], others: list[Column]) -> NDArray[np.bool_]:
    """Those of `rows` whose other numbers are 0 too, if one of these is never 0 elsewhere.

    Some loggers write such rows while they hear nothing.
    """
    fields = [numbers(column, column, "") for column in others] if rows.any() else []
    for field in fields:
        rows = rows & (np.nan_to_num(field) == 0)
    return rows & any(np.array_equal(field == 0, rows) for field in fields)
