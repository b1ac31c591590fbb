"""A table's column, its numbers, and the errors and questions that it gives rise to."""

import contextlib
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

#: A number and its unit, by decimal mark.
NUMBERS = {
    mark: re.compile(
        rf"([-+]?(?:[1-9]\d?\d?(?:[{thousands}' ]\d\d\d)+(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?)) ?(db[a-z]*|%|s)?",
        re.IGNORECASE,
    )
    for mark, thousands in ((".", ","), (",", "."))
}


class TableError(ValueError):
    """A fault at a line or in the whole. A question has settings, each with a likely value."""

    def __init__(self, line: int | None, cause: str, **settings: str) -> None:
        super().__init__(cause)
        self.line, self.settings = line, settings


@dataclass(frozen=True, eq=False)
class Column:
    #: From 1.
    number: int
    #: As written, and in brackets what a row of units adds; empty without a header.
    heading: str
    lines: list[int]
    cells: list[str]

    @property
    def name(self) -> str:
        return repr(self.heading[:60]) if self.heading else f"column {self.number}"

    def error(self, row: int, cause: str, **settings: str) -> TableError:
        cell = self.cells[row]
        cause = (
            f"{cell[:40]!r} {cause}" if cell else "a value is missing; fill it or remove the row"
        )
        return TableError(self.lines[row], cause, **settings)

    def refuse(self, bad: NDArray[np.bool_], cause: str) -> None:
        """`bad` covers the last rows, so that a step between two rows is the second one's."""
        if bad.any():
            raise self.error(len(self.cells) - len(bad) + int(np.argmax(bad)), cause)


def numbers(column: Column, beside: Column, unit: str) -> Floats:
    """NaN for a cell with no number in `unit`. Other cells settle if 1,234 is a thousand."""
    if not any("," in cell for cell in beside.cells):
        with contextlib.suppress(ValueError):
            return np.array(column.cells, float)  # the usual case, much faster
    point, comma = (_read(column, mark, unit) for mark in ".,")
    if (unclear := ~np.isclose(point, comma) & ~np.isnan(point) & ~np.isnan(comma)).any():
        marks = _marks_shown(column) or _marks_shown(beside)
        if marks == ",":
            point[unclear] = comma[unclear]
        elif marks != ".":
            unclear &= [bool(marks) or "," in cell for cell in column.cells]
            column.refuse(unclear, "could be thousands or a decimal; write it like 1234 or 1.2340")
    return np.where(np.isnan(point), comma, point)


def _read(column: Column, mark: str, unit: str) -> Floats:
    plain = str.maketrans(mark, ".", ".,' ".replace(mark, ""))
    values = dict.fromkeys(column.cells, np.nan)
    for found in filter(None, map(NUMBERS[mark].fullmatch, values)):
        if (found[2] or unit).lower().startswith(unit):
            values[found.string] = float(found[1].translate(plain))
    return np.array([values[cell] for cell in column.cells])


def _marks_shown(column: Column) -> str:
    """The decimal marks without which some cell would be no number."""
    point, comma = (np.isnan(_read(column, mark, "")) for mark in ".,")
    return "." * bool((comma & ~point).any()) + "," * bool((point & ~comma).any())
