"""A text table: where its header is, and which of its columns is which."""

import csv
import io
import itertools
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._checks import one_of
from .._reading import COMMENT, read_text
from ._cells import NUMBERS, Column, TableError
from ._headings import Rule, Rules, find, words
from ._times import DATE, stamp

#: The header and the first data must come within this many rows.
_LEAD_ROWS = 200
#: Cells between spaces: quoted text, a date with its time, or a word with its unit.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: ?(?:[(\[][^\s)\]]*[)\]]|%|dB\w*))?)'
)
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}

_Row = tuple[int, list[str]]


class Table(NamedTuple):
    columns: list[Column]
    #: The header's line, or the first line of data if there is no header.
    line: int
    #: The file stops within its last row of data, with no line end.
    is_cut: bool

    def find(self, rules: Rules) -> tuple[str, list[Column]]:
        meaning, places = find([column.heading for column in self.columns], rules)
        return meaning, [self.columns[place] for place in places]

    def offer(self, rules: Rules, placeholder: str) -> str:
        """The first column that fits, as one would type it in a shell."""
        if not (found := self.find(rules)[1]):
            return placeholder
        heading = found[0].heading
        is_usable = heading.isprintable() and self._named(heading) == found[:1]
        return shlex.quote(heading) if is_usable else str(found[0].number)

    def choose(
        self, wanted: dict[str, Rules], given: Sequence[str | int] | None, /, **question: str
    ) -> list[Column]:
        """Two columns: those whose headings or numbers are `given`, or else those `wanted`."""
        has_header = any(column.heading for column in self.columns)
        if given is not None:
            if isinstance(given, str) or len(given) != 2:
                raise ValueError(f"columns must be two headings or numbers, not {given!r}")
            choices = [(repr(name), self._named(str(name))) for name in given]
        elif not has_header and len(self.columns) == 2:
            return self.columns
        else:
            choices = [(name, self.find(rules)[1]) for name, rules in wanted.items()]
        if not has_header and not all(_is_value(column.cells[-1]) for column in self.columns):
            question["separator"] = ""
        for name, found in choices:
            if len(found) != 1:
                listed = [column.name for column in found or self.columns][:12]
                if not has_header:
                    cause = "the data has no header"
                elif found:
                    cause = f"{name} could be {' or '.join(listed)}"
                else:
                    cause = f"{', '.join(listed)} is no known header: none is {name}"
                raise TableError(self.line, cause, **question)
        return [found[0] for _, found in choices]

    def _named(self, name: str) -> list[Column]:
        exact = [c for c in self.columns if name in (str(c.number), c.heading)]
        return exact or self.find((Rule("", context=f"^{words(name)}$"),))[1]

    def dates_beside(self, *chosen: Column) -> list[Column]:
        """A column of dates, or the columns of the year, month and day."""
        others = [column for column in self.columns if column not in chosen]
        named = {words(column.heading).removesuffix(" utc"): column for column in others}
        if {"year", "month", "day"} <= set(named):
            return [named["year"], named["month"], named["day"]]
        dates = named.get("date"), named.get("datum")
        return [c for c in others if c in dates or DATE.fullmatch(c.cells[0])][:1]

    def mind_the_cut(self, *chosen: Column) -> list[str]:
        """A note if the file may stop short of a chosen cell's end. A row that lacks one goes."""
        lines, last = chosen[0].lines, max(column.number for column in chosen)
        if not self.is_cut or any(column.cells[-1] for column in self.columns[last:]):
            return []
        note = f"line {lines[-1]} has no line end, as if the logger was stopped within it"
        if len(lines) == 2 or all(column.cells[-1] for column in chosen):
            return [f"{note}; remove it if {self.columns[last - 1].cells[-1][:40]!r} is cut short"]
        lines.pop()
        for column in self.columns:
            column.cells.pop()
        return [f"{note}; it was left out"]


def read_table(path: str | os.PathLike[str], separator: str | None, *wanted: Rules) -> Table:
    """The header is the row that names the most of the columns that are `wanted`."""
    import clevercsv

    lines = io.StringIO(read_text(path, most_mib=64), newline=None).readlines()
    if separator is None:
        filled = filter(None, (line.strip(" \n")[:400] for line in lines[:_LEAD_ROWS]))
        sample = [line for line in filled if not COMMENT.match(line)]
        dialect = clevercsv.Detector().detect("\n".join(sample), delimiters=list(",;\t|"))
        delimiter = (dialect and dialect.delimiter) or " "
    else:
        delimiter = SEPARATORS[one_of("separator", separator, SEPARATORS)]
    rest = _rows(lines, delimiter)
    lead = list(itertools.islice(rest, _LEAD_ROWS))
    (line, header), start = _find_header(lead, wanted)
    units = lead[start][1] if not re.search(r"\d", "".join(lead[start][1])) else []
    width, numbers = len(header), []
    body: list[str] = []
    end = 0  # rows with no value are gaps if data follows, and otherwise closing remarks
    for number, cells in itertools.chain(lead[start + bool(units) :], rest):
        if cells == header or COMMENT.match(cells[0]):
            continue
        if len(cells) > width and _is_value(cells[width]):
            cause = f"{len(cells)} cells for {width} columns, so a heading may be missing"
            raise TableError(number, cause, separator="")
        numbers.append(number)
        body += cells[:width] + [""] * (width - len(cells))
        end = len(numbers) if any(map(_is_value, cells)) else end
    if end < 2:
        raise ValueError(f"needs at least two rows of data, but has {end}")
    del numbers[end:], body[end * width :]
    headings = (
        f"{name} ({unit.strip('()[]')})".removesuffix(" ()")
        for name, unit in itertools.zip_longest(header, units[:width], fillvalue="")
    )
    columns = [Column(i + 1, name, numbers, body[i::width]) for i, name in enumerate(headings)]
    return Table(columns, line, not lines[numbers[-1] - 1].endswith("\n"))


def _rows(lines: list[str], delimiter: str) -> Iterator[_Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    spaced = ([quoted or word for quoted, word in _SPACED_CELL.findall(line)] for line in lines)
    try:
        for count, cells in enumerate(spaced if delimiter == " " else reader, 1):
            cells = [cell.strip().strip("'") for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num or count, cells
    except csv.Error:
        raise TableError(reader.line_num, "a cell does not end; close its quotes") from None


def _is_value(cell: str) -> bool:
    forms = NUMBERS["."].fullmatch, stamp, NUMBERS[","].fullmatch, DATE.fullmatch
    return len(cell) < 60 and any(form(cell) for form in forms)


def _find_header(lead: list[_Row], wanted: tuple[Rules, ...]) -> tuple[_Row, int]:
    """The header, blank if there is none, and the index of the row after it."""
    values = [sum(map(_is_value, cells)) for _, cells in lead]
    data = [i for i, (_, cells) in enumerate(lead) if values[i] > 1 and not COMMENT.match(cells[0])]
    if not data:
        raise TableError(None, "holds no table of numbers side by side", separator="")
    start, most_known = data[0], 0
    line, header = lead[start][0], [""] * len(lead[start][1])
    for index, (number, cells) in enumerate(lead[: data[-1]]):
        if cells[0] == "#" and len(cells) > len(lead[-1][1]):
            cells = cells[1:]  # a header in a comment, as NumPy and gnuplot have it
        is_remark = any(header) and start in data and COMMENT.match(cells[0])
        if len(cells) < 2 or values[index] or is_remark or cells == header:
            continue
        known = len({tuple(find(cells, rules)[1]) for rules in wanted} - {()})
        is_above = index + 1 == data[0] and len(cells) >= len(lead[index + 1][1])
        if (known or is_above) and known >= most_known:  # a title may look like a header too
            line, header, start, most_known = number, cells, index + 1, known
    if not any(header) and start and _is_value(lead[start - 1][1][0]):
        raise TableError(lead[start - 1][0], "a value is missing, and the data has no header")
    return (line, header), start
