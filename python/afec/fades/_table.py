"""Finds the header and the columns of a text table, saved as people and spreadsheets save them."""

import csv
import io
import itertools
import os
import re
from collections.abc import Iterator, Sequence

from .._reading import COMMENT, decode_text, read_start
from ._cells import NUMBER, Column, TableError
from ._headings import Patterns, find, words
from ._times import DATE, STAMP

MAX_BYTES = 64 << 20
#: The header and the first data must come within this many rows.
_LEAD_ROWS = 200
#: In order of preference. None is white space.
_SEPARATORS = ("\t", ";", "|", ",", None)
#: Cells between white space: quoted text, a date with its time, or a word with its unit.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: ?(?:[(\[][^\s)\]]*[)\]]|%|dB\w*))?)'
)

_Row = tuple[int, list[str]]


class Table:
    """Two chosen columns: those whose headings or numbers are `given`, or else those `wanted`."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        wanted: dict[str, Patterns],
        given: Sequence[str | int] | None,
    ) -> None:
        if given is not None:
            if isinstance(given, str) or len(given) != 2:
                raise ValueError(f"columns must be two headings or numbers, not {given!r}")
            wanted = {repr(name): (("", re.escape(words(str(name)))),) for name in given}
        data = read_start(path, MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ValueError(f"is over the limit of {MAX_BYTES >> 20} MiB; thin it or split it")
        text = decode_text(data)
        self._rows = _rows(text, max(_SEPARATORS, key=lambda separator: _fitness(text, separator)))
        lead = list(itertools.islice(self._rows, _LEAD_ROWS))
        (line, self._header), start = _find_header(lead, list(wanted.values()))
        units = [""] * len(self._header)
        if start < len(lead) and not re.search(r"\d", "".join(below := lead[start][1])):
            units[: len(below)], start = below, start + 1
        self._rows = itertools.chain(lead[start:], self._rows)
        self.headings = [
            f"{name} ({unit.strip('()[]')})".removesuffix(" ()")
            for name, unit in zip(self._header, units, strict=False)
        ]
        self._first_row = lead[start][1][: len(self.headings)] if start < len(lead) else []
        self.places = [0, 1]
        if given or any(self._header) or len(self._header) != 2:
            choices = zip(wanted.items(), given or ("", ""), strict=True)
            self.places = [self._place(line, *sought, str(choice)) for sought, choice in choices]

    def _place(self, line: int, name: str, patterns: Patterns, choice: str) -> int:
        if choice.isdecimal() and 0 < int(choice) <= len(self.headings):
            return int(choice) - 1
        found = find(self.headings, patterns)[1] or find(self._header, patterns)[1]
        if len(found) == 1:
            return found[0]
        listed = [repr(self.headings[i][:30]) for i in found or range(len(self.headings))][:12]
        cause = f"{', '.join(listed)} is no known header: none is {name}"
        cause = f"{name} could be {' or '.join(listed)}" if found else cause
        raise TableError(line, cause if any(self._header) else "the data has no header", "columns")

    def date_places(self) -> list[int]:
        """A column of dates, or the columns of the year, month and day, beside the two."""
        names = [words(heading).removesuffix(" utc") for heading in self.headings]
        if {"year", "month", "day"} <= set(names):
            return [names.index(name) for name in ("year", "month", "day")]
        cells = [(i, cell) for i, cell in enumerate(self._first_row) if i not in self.places]
        return [i for i, cell in cells if names[i] in ("date", "datum") or DATE.fullmatch(cell)][:1]

    def read(self, *others: int) -> list[Column]:
        """The two columns, and then those at other places. It can be called once."""
        places, width = (*self.places, *others), len(self.headings)
        lines: list[int] = []
        names = [repr(h[:60]) if h else f"column {i + 1}" for i, h in enumerate(self.headings)]
        columns = [Column(self.headings[i], names[i], lines, []) for i in places]
        end = 0  # rows with no value are gaps if data follows, and otherwise closing remarks
        for line, cells in self._rows:
            if cells == self._header or COMMENT.match(cells[0]):
                continue
            if len(cells) > width and _is_value(cells[width]):
                fix = "add a heading or, if the commas are decimal, separate with semicolons"
                raise TableError(line, f"{len(cells)} cells for {width} columns; {fix}")
            lines.append(line)
            for column, place in zip(columns, places, strict=True):
                column.cells.append(cells[place] if place < len(cells) else "")
            end = len(lines) if any(map(_is_value, cells)) else end
        if end < 2:
            raise ValueError(f"needs at least two rows of data, but has {end}")
        return [Column(c.heading, c.name, lines[:end], c.cells[:end]) for c in columns]


def _rows(text: str, separator: str | None) -> Iterator[_Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    file = io.StringIO(text, newline=None)
    reader = csv.reader(file, delimiter=separator or ",", skipinitialspace=True)
    spaced = ([quoted or word for quoted, word in _SPACED_CELL.findall(line)] for line in file)
    try:
        for count, cells in enumerate(reader if separator else spaced, 1):
            cells = [cell.strip().strip("'") for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num or count, cells
    except csv.Error:
        raise TableError(reader.line_num, "a cell does not end; close its quotes") from None


def _is_value(cell: str) -> bool:
    return len(cell) < 60 and bool(
        NUMBER.fullmatch(cell) or STAMP.fullmatch(cell) or DATE.fullmatch(cell)
    )


def _is_data(cells: list[str]) -> bool:
    return sum(map(_is_value, cells)) >= 2 and not COMMENT.match(cells[0])


def _fitness(text: str, separator: str | None) -> float:
    """How much of the first rows a separator cuts into values."""
    lead = itertools.islice(_rows(text[:100_000], separator), _LEAD_ROWS)
    return sum(sum(map(_is_value, row)) / len(row) for _, row in lead if _is_data(row))


def _find_header(lead: list[_Row], wanted: list[Patterns]) -> tuple[_Row, int]:
    """The header, blank if there is none, and the index of the row after it."""
    data = [index for index, (_, cells) in enumerate(lead) if _is_data(cells)]
    best: tuple[int, _Row, int] | None = None
    for index, (line, cells) in enumerate(lead[: data[-1] if data else None]):
        if cells[0] == "#" and len(cells) > len(lead[-1][1]):
            cells = cells[1:]  # a header in a comment, as NumPy and gnuplot have it
        is_remark = best and COMMENT.match(cells[0]) and best[2] in data
        if len(cells) < 2 or any(map(_is_value, cells)) or is_remark:
            continue
        known = len({tuple(find(cells, patterns)[1]) for patterns in wanted} - {()})
        is_above = index + 1 in data[:1] and len(cells) >= len(lead[index + 1][1])
        # A title may look like a header, so the later one counts, unless it is a repeat.
        if (known or is_above) and not (best and (known < best[0] or cells == best[1][1])):
            best = known, (line, cells), index + 1
    if best:
        return best[1:]
    if not data:
        raise ValueError("holds no table of numbers; put two columns side by side")
    start = data[0]
    if start and _is_value(lead[start - 1][1][0]):
        raise TableError(lead[start - 1][0], "a value is missing, and the data has no header")
    return (lead[start][0], [""] * len(lead[start][1])), start
