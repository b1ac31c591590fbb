"""Reads a table's cells as numbers, and refuses to guess."""

import contextlib
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ ']\d{3})+|\d+(?:[.,]\d{3})*|(?=[.,]\d))(?:[.,]\d*)?)"
    r"(?P<power>e[-+]?\d+)? ?(?P<unit>db[a-z]*|%|s)?",
    re.IGNORECASE,
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class TableError(ValueError):
    """A fault at a line or in the whole. If it is a question, `setting` answers it."""

    def __init__(self, line: int | None, cause: str, setting: str = "") -> None:
        super().__init__(cause)
        self.line, self.setting = line, setting


@dataclass(frozen=True)
class Column:
    #: As written, and in brackets what a row of units adds; empty without a header.
    heading: str
    #: What messages call it.
    name: str
    lines: list[int]
    cells: list[str]

    def error(self, row: int, cause: str, setting: str = "") -> TableError:
        cell = self.cells[row]
        cause = (
            f"{cell[:40]!r} {cause}" if cell else "a value is missing; fill it or remove the row"
        )
        return TableError(self.lines[row], cause, setting)

    def refuse(self, bad: NDArray[np.bool_], cause: str, setting: str = "") -> None:
        """`bad` covers the last rows, so that a step between two rows is the second one's."""
        if bad.any():
            raise self.error(len(self.cells) - len(bad) + int(np.argmax(bad)), cause, setting)


def numbers(column: Column, beside: Column, unit: str) -> Floats:
    """NaN for a cell with no number in `unit`. Other cells settle if 1,234 is a thousand."""
    if not any("," in cell for cell in beside.cells):
        with contextlib.suppress(ValueError):
            return np.array(column.cells, float)  # the usual case, much faster
    marks = _decimal_marks(column) or _decimal_marks(beside)
    values = np.full(len(column.cells), np.nan)
    for row, found in enumerate(map(NUMBER.fullmatch, column.cells)):
        if not found or not (found["unit"] or unit).lower().startswith(unit):
            continue
        digits, mark = found["digits"], _own_mark(found)
        if mark is None and (len(marks) == 2 or (not marks and "," in digits)):
            raise column.error(row, "could be thousands or a decimal; write it like 1234 or 1.2340")
        mark = next(iter(marks), ".") if mark is None else mark
        plain = re.sub("[,' ]" if mark == "." else "[.' ]", "", digits).replace(",", ".")
        with contextlib.suppress(ValueError):
            values[row] = float(plain + (found["power"] or ""))
    return values


def _own_mark(number: re.Match[str]) -> str | None:
    """The decimal mark that a number shows by itself: "" for none, None if it is unclear."""
    digits = number["digits"]
    marks = re.findall("[.,]", digits) or [""]
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return None if _AMBIGUOUS.fullmatch(digits) and not number["power"] else marks[-1]


def _decimal_marks(column: Column) -> set[str]:
    return set(filter(None, map(_own_mark, filter(None, map(NUMBER.fullmatch, column.cells)))))
