"""Makes a fade of what a receiver logged: its clear sky, its losses of lock and its gaps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._channel import Fade
from .._checks import number, one_of
from ._cells import Column, Floats, TableError
from ._models import trace
from ._table import SEPARATORS
from ._times import TIME_UNITS_S, moment_s, stamp

_DB_A_STEP = {"db": 1, "tenths": 0.1, "hundredths": 0.01}
_DB_A_DECADE = {"power": 10, "voltage": 20}
CHOICES = {
    "separator": tuple(SEPARATORS),
    "quantity": ("attenuation", "esn0", "level"),
    "unit": (*_DB_A_STEP, *_DB_A_DECADE),
    "time_unit": (*TIME_UNITS_S, "hhmmss"),
    "gaps": ("cut", "bridge"),
}
#: Deep enough that no link carries anything.
_OUTAGE_DB = 100.0
#: What receivers write for "no reading". One counts only if it lies far from all the readings.
_MARKERS, _MARKER_DISTANCE_DB = (-128, -100, -99.99, -99.9, -99, 99, 99.9, 99.99, 127, 255), 10


@dataclass(frozen=True, kw_only=True)
class LogSettings:
    """None leaves a setting to the log. docs/reference/logs.md explains each."""

    columns: Sequence[str | int] | None = None
    separator: str | None = None
    quantity: str | None = None
    unit: str | None = None
    time_unit: str | None = None
    clear_sky_db: float | None = None
    start: float | str | None = None
    stop: float | str | None = None
    unlocked: float | str | None = None
    gaps: str | None = None
    max_gap_s: float | None = None
    scintillation_db: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, one_of(name, value, choices))
        number("clear_sky_db", self.clear_sky_db or 0, -300, 300)
        if self.unlocked not in (None, "bridge"):
            number('unlocked, unless it is "bridge",', self.unlocked, 0, 300)


class Log(NamedTuple):
    fade: Fade
    #: The clear-sky level of a log of Es/N0 or SNR, at which the fade gives the log's values.
    esn0_db: float | None
    #: The columns and units that were used, and what was done about lost lock and gaps.
    notes: tuple[str, ...]


class Readings(NamedTuple):
    when: Column
    reading: Column
    times_s: Floats
    values: Floats
    unlocked: NDArray[np.bool_]
    quantity: str

    @property
    def direction(self) -> int:
        """-1 if the newest row comes first."""
        return -1 if self.times_s[-1] < self.times_s[0] else 1


def replay(r: Readings, s: LogSettings, notes: list[str]) -> Log:
    depth, clear_db = _depth_db(r, s)
    if r.quantity != "attenuation" or clear_db:
        notes.append(
            f"clear sky is {clear_db:.1f} dB" + ", from the log" * (s.clear_sky_db is None)
        )
    r = r._replace(times_s=_steady_s(r, notes))
    rows = _stretch(r, s)
    times_s, depth = _without_gaps(r, rows, s, notes), depth[rows]

    # A receiver out of lock may repeat its last reading, so only a deeper one is believed.
    locked = ~(r.unlocked[rows] | np.isnan(depth))
    last = np.maximum.accumulate(np.where(locked, np.arange(len(rows)), 0))
    lost = ~(locked | (depth > depth[last]))
    if lost.any():
        outage_db = _OUTAGE_DB if s.unlocked is None else s.unlocked
        done = "bridged" if outage_db == "bridge" else f"replayed as a fade of {outage_db:g} dB"
        line = r.when.lines[rows[lost][0]]
        notes.append(
            f"loss of lock in {lost.sum():,} of {len(rows):,} rows, from line {line}: {done}"
        )
        depth = np.ma.array(depth, mask=lost)
        if outage_db != "bridge":  # it begins and ends halfway between two rows
            depth, edges = depth.filled(outage_db), np.flatnonzero(np.diff(lost))
            places, halfway_s = np.repeat(edges + 1, 2), (times_s[edges] + times_s[edges + 1]) / 2
            times_s = np.insert(times_s, places, np.repeat(halfway_s, 2))
            depth = np.insert(depth, places, depth[np.c_[edges, edges + 1].ravel()])
    fade = trace(times_s, depth, scintillation_db=s.scintillation_db, seed=s.seed)
    return Log(fade, clear_db if r.quantity == "esn0" else None, tuple(notes))


def _depth_db(r: Readings, s: LogSettings) -> tuple[Floats, float]:
    """Each row's attenuation, NaN where it has no reading, and the level of clear sky."""
    unit, is_level = s.unit or "db", r.quantity != "attenuation"
    if unit in _DB_A_DECADE:
        values = _DB_A_DECADE[unit] * np.log10(np.where(r.values > 0, r.values, np.nan))
    else:
        values = _DB_A_STEP[unit] * r.values
    absent = ~(abs(values) <= 300) | (r.unlocked & (values == 0))
    # A hole in a receiver's own log is a loss of lock. In one of attenuation it may be a mistake.
    for row in np.flatnonzero(absent & ~r.unlocked) if s.unlocked is None else ():
        is_text, cell = np.isnan(values[row]), r.reading.cells[row]
        if not is_level or (is_text and re.search("[1-9]", cell)):
            cause = "is not a number in dB" if is_text else "is beyond 300 dB, or marks a gap"
            raise r.reading.error(row, cause, unlocked="{DB,bridge}")
    markers = (*_MARKERS, 0) if is_level else _MARKERS
    plain = values[~absent & ~np.isin(values, markers)]
    for marker in markers:
        if plain.size and abs(plain - marker).min() > _MARKER_DISTANCE_DB:
            absent |= values == marker
    values = np.where(absent, np.nan, values)
    if not (known := values[~absent & ~r.unlocked]).size:
        question = {"unit": ""} if (abs(r.values) > 300).any() else {}
        cause = f"{r.reading.name} has no reading in dB from a locked receiver"
        raise TableError(None, cause, **question)

    if not is_level:
        if s.quantity is None and -known.min() > max(3, 2 * known.max()):
            raise r.reading.error(
                int(np.nanargmin(values)), "is a gain, as in a level", quantity="level"
            )
        if s.clear_sky_db is None and known.min() > 60 and "loss" in r.reading.name.lower():
            raise TableError(
                None, f"{r.reading.name} includes the loss in clear sky", clear_sky_db="DB"
            )
        return values - (s.clear_sky_db or 0), s.clear_sky_db or 0
    # The middle of the readings near the top: neither noise nor a log that is mostly rain moves it.
    top = known[known >= np.percentile(known, 95, method="higher") - 1]
    if s.unit is None and not -200 < top[0] < (50 if r.quantity == "esn0" else 200):
        cause = f"{r.reading.name} reads {top[0]:g} in clear sky, which is unlikely in dB"
        raise TableError(None, cause, unit="")
    clear_db = float(np.median(top) if s.clear_sky_db is None else s.clear_sky_db)
    return np.clip(clear_db - values, -300, 300), clear_db


def _steady_s(r: Readings, notes: list[str]) -> Floats:
    """The times in order. Rows at which a clock stands, or steps back, share the next second."""
    times_s = r.direction * r.times_s
    latest_s = np.maximum.accumulate(times_s)
    is_clock = r.times_s[0] > 1e9 or bool(stamp(r.when.cells[0]))
    back_s = latest_s - times_s
    r.when.refuse(back_s > (1 if is_clock else 0), "is out of order; sort the rows by time")
    moved = np.r_[True, np.diff(latest_s) > 0]
    repeats = ~moved[1:] & (abs(np.diff(np.nan_to_num(r.values))) > 0)
    # Polling repeats a time now and then. Where it is the rule, a clock must count seconds.
    if not is_clock:
        is_usual = r.quantity != "attenuation" and repeats.mean() <= 0.1
    else:
        counts_seconds = moved[1:].any() and np.median(np.diff(latest_s[moved])) <= 1
        is_usual = counts_seconds or repeats.sum() <= max(1, len(repeats) / 10)
    if not is_usual:
        r.when.refuse(repeats, f"has two {r.quantity}s; give times more digits")
    if not is_clock or moved.all():
        return r.times_s
    count, line = np.sum(~moved), r.when.lines[np.argmin(moved)]
    notes.append(f"spaced out {count:,} row(s) whose clock did not advance, from line {line}")
    even_s = np.interp(np.arange(len(moved)), np.flatnonzero(moved), latest_s[moved])
    return np.asarray(r.direction * np.minimum(even_s, latest_s + 1))


def _stretch(r: Readings, s: LogSettings) -> NDArray[np.intp]:
    """The rows from `start` to `stop`, oldest first."""
    after_s = r.times_s - r.times_s.min()
    start_s = 0 if s.start is None else moment_s(s.start, r.when, r.times_s.min())
    stop_s = np.inf if s.stop is None else moment_s(s.stop, r.when, r.times_s.min(), start_s)
    rows = np.flatnonzero((after_s >= start_s - 1e-6) & (after_s <= stop_s + 1e-6))[:: r.direction]
    if len(rows) < 2:
        stretch = f"from {start_s:g} to {stop_s:g} s into it"
        raise ValueError(f"lasts {after_s.max():g} s, and has no two rows {stretch}")
    return rows


def _without_gaps(r: Readings, rows: NDArray[np.intp], s: LogSettings, notes: list[str]) -> Floats:
    """A gap is over ten usual steps of an evenly spaced log. Cutting it leaves one step."""
    times_s: Floats = r.times_s[rows] - r.times_s[rows[0]]
    steps_s, usual_s = np.diff(times_s), abs(np.median(np.diff(r.times_s)))
    is_even = len(steps_s) >= 5 and np.mean(abs(steps_s - usual_s) < usual_s / 2) >= 0.8
    longest_s = (10 * usual_s if is_even else np.inf) if s.max_gap_s is None else s.max_gap_s
    if not (gaps := steps_s > longest_s).any():
        return times_s
    row, first_s = rows[np.argmax(gaps) + 1], steps_s[gaps][0]
    if s.gaps is None and (r.quantity == "attenuation" or s.max_gap_s is not None):
        raise r.when.error(row, f"follows a gap of {first_s:,.6g} s", gaps="")
    notes.append(
        f"{'bridged' if s.gaps == 'bridge' else 'cut out'} {gaps.sum():,} gap(s) of "
        f"{steps_s[gaps].sum():,.6g} s in all, the first before line {r.when.lines[row]}"
    )
    if s.gaps != "bridge":
        times_s[1:] = np.cumsum(np.where(gaps, usual_s, steps_s))
    return times_s
