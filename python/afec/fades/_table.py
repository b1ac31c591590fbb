"""Finds two columns in a text table, saved as people and spreadsheets save them."""

import codecs
import csv
import io
import itertools
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._reading import read_start
from ._cells import CellError, Column, is_value

MAX_BYTES = 64 << 20
#: The header and the first data must come within this many rows.
_LEAD_ROWS = 200
#: In order of preference. None is white space.
_SEPARATORS = ("\t", ";", "|", ",", None)
#: Cells between white space: quoted text, a date with its time, or a word with its unit.
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: ?(?:[(\[][^\s)\]]*[)\]]|%|dB\b))?)'
)
#: A spreadsheet's #N/A is a gap, not a comment.
_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?])")

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Wanted:
    """A column's usual name, and patterns for the words of its heading, best first."""

    name: str
    patterns: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    first: Column
    second: Column
    #: A column of dates beside the two, if there is one.
    dates: Column | None


def read_table(
    path: str | os.PathLike[str], wanted: tuple[Wanted, Wanted], names: Sequence[str] | None
) -> Table:
    """The wanted columns, or those with the headings `names`. Raises CellError."""
    if names is not None:
        if isinstance(names, str) or len(names) != 2:
            raise ValueError(f"columns must be two headings, not {names!r}")
        first, second = (Wanted(name, (f"^{re.escape(_words(name))}$",)) for name in names)
        wanted = first, second
    text = _read_text(path)
    rows = _rows(text, max(_SEPARATORS, key=lambda separator: _fitness(text, separator)))
    lead = list(itertools.islice(rows, _LEAD_ROWS))
    header, start = _find_header(lead, wanted, named=names is not None)
    headings = header[1] if header else ["", ""]
    places = [_place(header, column) for column in wanted] if header else [0, 1]
    places += [
        i for i, h in enumerate(headings) if _words(h) in ("date", "datum") and i not in places
    ][:1]

    # A row of units may lie between the header and the data.
    units = [""] * len(headings)
    if start < len(lead) and not re.search(r"\d", "".join(below := lead[start][1])):
        units[: len(below)] = below
        start += 1

    lines: list[int] = []
    titles = [f"{headings[i]} ({units[i].strip('()[]')})".removesuffix(" ()") for i in places]
    columns = [Column(_words(title), title, lines, []) for title in titles]
    for line, cells in _data(itertools.chain(lead[start:], rows), headings):
        lines.append(line)
        for column, place in zip(columns, places, strict=True):
            column.cells.append(cells[place] if place < len(cells) else "")
    if len(lines) < 2:
        raise CellError(None, f"needs at least two rows of data, but has {len(lines)}")
    return Table(columns[0], columns[1], columns[2] if len(columns) > 2 else None)


def _read_text(path: str | os.PathLike[str]) -> str:
    data = read_start(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise CellError(None, f"is over the limit of {MAX_BYTES >> 20} MiB; thin it or split it")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise CellError(None, "is a workbook or an archive; save it as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif (start := data[:400]).count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page.
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    text = re.sub("[\ufeff\u200b\x1a]", "", text).replace("\0", " ").replace("\u2212", "-")
    return unicodedata.normalize("NFKC", text)


def _rows(text: str, separator: str | None) -> Iterator[_Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    file = io.StringIO(text, newline=None)
    reader = csv.reader(file, delimiter=separator or ",", skipinitialspace=True)
    rows: Iterator[_Row]
    if separator:
        rows = ((reader.line_num, cells) for cells in reader)
    else:
        rows = (
            (number, [quoted or word for quoted, word in _SPACED_CELL.findall(line)])
            for number, line in enumerate(file, 1)
        )
    try:
        for line, cells in rows:
            cells = [cell.strip().strip("'") for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
    except csv.Error:
        raise CellError(reader.line_num, "a cell does not end; close its quotes") from None


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_value, cells)) >= 2 and not _COMMENT.match(cells[0])


def _fitness(text: str, separator: str | None) -> float:
    """How much of the first rows a separator cuts into values."""
    lead = itertools.islice(_rows(text[:100_000], separator), _LEAD_ROWS)
    shares = [sum(map(is_value, cells)) / len(cells) for _, cells in lead if _is_data(cells)]
    return sum(shares)


def _words(heading: str) -> str:
    """A heading in plain lower-case words: "Atténuation_(dB)" gives "attenuation db"."""
    plain = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z])(?=dB|[A-Z]$)", " ", plain)
    return " ".join(re.findall(r"[a-z]+|\d+|%", spaced.lower())).replace(" d b", " db")


def _matches(cells: list[str], column: Wanted) -> list[int]:
    for pattern in column.patterns:
        if found := [i for i, cell in enumerate(cells) if re.search(pattern, _words(cell))]:
            return found
    return []


def _place(header: _Row, column: Wanted) -> int:
    line, cells = header
    found = _matches(cells, column)
    if len(found) > 1:
        either = " or ".join(repr(cells[i][:40]) for i in found[:3])
        raise CellError(line, f"{column.name} could be {either}; rename or remove all but one")
    return found[0]


def _find_header(
    lead: list[_Row], wanted: tuple[Wanted, Wanted], named: bool
) -> tuple[_Row | None, int]:
    """The header, if there is one, and the index of the row after it."""
    header, start = None, 0
    last_data = max((i for i, (_, cells) in enumerate(lead) if _is_data(cells)), default=len(lead))
    for index, (line, cells) in enumerate(lead[:last_data]):
        if cells[0] == "#" and len(cells) > len(lead[-1][1]):
            cells = cells[1:]  # a header in a comment, as NumPy and gnuplot have it
        if any(map(is_value, cells)) or (
            header and _COMMENT.match(cells[0]) and _is_data(lead[start][1])
        ):
            continue
        first, second = (_matches(cells, column) for column in wanted)
        # A title may look like a header, so the later one counts, unless it is a repeat.
        if first and second and first != second and not (header and cells == header[1]):
            header, start = (line, cells), index + 1
    if header:
        return header, start

    needed = f"name the columns {wanted[0].name} and {wanted[1].name}"
    start = next((i for i, (_, cells) in enumerate(lead) if _is_data(cells)), -1)
    if start < 0:
        raise CellError(None, f"holds no table of numbers; {needed} and put them side by side")
    if start > 0 and len((above := lead[start - 1])[1]) >= len(lead[start][1]):
        raise CellError(above[0], f"{', '.join(above[1])[:60]!r} is no known header; {needed}")
    if named or len(lead[start][1]) != 2:
        raise CellError(lead[start][0], f"the data has no header; {needed}")
    if start > 0 and is_value((above := lead[start - 1])[1][0]):
        raise CellError(above[0], "a value is missing; fill the gap or remove the row")
    return None, start


def _data(rows: Iterator[_Row], headings: list[str]) -> Iterator[_Row]:
    """Drops comments, repeated headers and closing remarks."""
    remarks = []
    for line, cells in rows:
        if cells == headings or _COMMENT.match(cells[0]):
            continue
        if not any(map(is_value, cells)):
            remarks.append((line, cells))
            continue
        if len(cells) > len(headings) and is_value(cells[len(headings)]):
            raise CellError(
                line,
                f"{len(cells)} cells for {len(headings)} columns; add a heading or, "
                "if the commas are decimal, separate with semicolons",
            )
        yield from remarks  # data follows them, so they are gaps
        remarks.clear()
        yield line, cells
