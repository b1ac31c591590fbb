"""Logs and exceedance curves from users' files. Each reader says what it used, or asks."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._channel import Fade
from .._checks import one_of
from .._reading import input_name
from .._signatures import check_keywords
from . import _headings as headings
from ._cells import Column, Floats, TableError, numbers
from ._exceedance import Exceedance
from ._replay import DECIBELS_A_DECADE, Log, LogSettings, Readings, replay
from ._table import Table
from ._times import read_times

_Path = str | os.PathLike[str]
_Columns = Sequence[str | int] | None


def read_log(path: _Path, **settings: Any) -> Log:
    """Replays a log of attenuation, Es/N0, SNR or level. See docs/reference/logs.md."""
    check_keywords("read_log", settings, LogSettings)
    return _read_log(path, LogSettings(**settings), unsaid="")


def read_trace(
    path: _Path, *, columns: _Columns = None, max_gap_s: float | None = None, **settings: Any
) -> Fade:
    """The fade of read_log, whose notes go to standard error.

    The second of `columns` is attenuation unless its heading or `quantity` says otherwise.
    """
    check_keywords("read_trace", settings, LogSettings)
    given = LogSettings(columns=columns, max_gap_s=max_gap_s, **settings)
    log = _read_log(path, given, unsaid="attenuation" if columns else "")
    print(*(f"{input_name(path)}: {note}" for note in log.notes), sep="\n", file=sys.stderr)
    return log.fade


def read_exceedance(
    path: _Path, *, columns: _Columns = None, unit: str | None = None
) -> Exceedance:
    """Reads attenuation_db and percent_exceeded. The second's `unit` is percent or fraction."""
    with _naming(path, "--exceedance"):
        wanted = {"attenuation_db": headings.ATTENUATION, "percent_exceeded": headings.SHARE}
        first, second = Table(path, wanted, columns).read()
        headings.check_unit(first, "")
        depth, share = numbers(first, second, "db"), numbers(second, first, "%")
        first.refuse(~(abs(depth) <= 300), "is not a number within 300 dB; correct it")
        second.refuse(np.isnan(share), "is not a number; correct it")
        # Either column falls as the other rises, but the share of time spans more decades.
        decades = [np.ptp(np.log(v[v > 0])) if v.max() > 0 else 0 for v in (depth, share)]
        if not (first.heading or columns or decades[0] < decades[1]):
            raise TableError(None, "the data has no header, and its order is unclear", "columns")
        unit = one_of("unit", unit, ("percent", "fraction")) if unit else _share_unit(second, share)
        percent = share * (100 if unit == "fraction" else 1)
        second.refuse((percent < 0) | (percent > 100), "is not from 0 to 100%; correct it")
        order = np.lexsort((-percent, depth))
        if (rises := np.flatnonzero(np.diff(percent[order]) > 0)).size:
            cause = "is above the share of a lesser attenuation; give the time above each one"
            raise second.error(order[rises[0] + 1], cause)
        curve = Exceedance(depth, percent)
    used = f"attenuation from {first.name} in dB, and time exceeded from {second.name} ({unit})"
    print(f"{input_name(path)}: read {used}", file=sys.stderr)
    return curve


@contextlib.contextmanager
def _naming(path: _Path, flag: str) -> Iterator[None]:
    """Gives an error the file's name, the line, and the flag that answers it."""
    try:
        yield
    except ValueError as error:
        line, setting = getattr(error, "line", None), getattr(error, "setting", "")
        flag += "-" + setting.removesuffix("_db").replace("_", "-")
        answer = f"; settle it with {flag} (in Python, {setting}=)"
        place = input_name(path) + f", line {line}" * bool(line)
        raise ValueError(f"{place}: {error}{answer * bool(setting)}") from None


def _share_unit(column: Column, share: Floats) -> str:
    said = re.search("percent|pct|%|fraction", (column.heading + column.cells[0]).lower())
    if not said and column.heading:
        headings.check_unit(column, "unit")
        if share.max() <= 1:
            raise column.error(0, "could be a percentage or a fraction", "unit")
    return "fraction" if said and said[0] == "fraction" else "percent"


def _read_log(path: _Path, s: LogSettings, unsaid: str) -> Log:
    with _naming(path, "--trace"):
        named = headings.holding(s.quantity)
        table = Table(path, {"time_s": headings.TIME, s.quantity or "the fade": named}, s.columns)
        no_lock, locks = headings.find(table.headings, headings.LOCK)
        when, reading, *others = table.read(*(days := table.date_places()), *locks[:1])

        dates = list(map("-".join, zip(*(c.cells for c in others[: len(days)]), strict=True)))
        time_unit = s.time_unit or (None if ":" in when.cells[0] else headings.time_unit(when))
        times_s, time_unit = read_times(when, dates, reading, time_unit)
        values = numbers(reading, when, "db")
        if s.unit is None:
            headings.check_unit(reading, "unit")
        elif decade_db := DECIBELS_A_DECADE[s.unit]:
            values = decade_db * np.log10(np.where(values > 0, values, np.nan))
        # Two bare columns are attenuation only if they start where no level would, near 0 dB.
        unsaid = "attenuation" if not reading.heading and abs(values[0]) <= 2 else unsaid
        quantity = s.quantity or headings.find([reading.heading], headings.CHOSEN)[0] or unsaid
        if not quantity:
            raise TableError(None, f"nothing says what {reading.name} holds", "quantity")
        unlocked = np.zeros(len(values), bool)
        if locks:
            unlocked[:] = [bool(re.fullmatch(no_lock, cell.lower())) for cell in others[-1].cells]

        unit = (s.unit or "db").replace("db", "dB")
        note = (
            f"read time from {' and '.join(c.name for c in (*others[: len(days)], when))} "
            f"({time_unit}), {quantity} from {reading.name} ({unit})"
        ) + (f", lock from {others[-1].name}" if locks else "")
        return replay(Readings(when, reading, times_s, values, unlocked, quantity), s, [note])
