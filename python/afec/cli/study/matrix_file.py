"""A matrix of bits, as people type it and as spreadsheets, NumPy and MATLAB save it."""

import re
from collections.abc import Iterator

from ..._reading import COMMENT, input_name, read_text

#: A run of bits, or one bit as a real number, such as 1.0, 0,00 or 1E+00.
_BITS = re.compile(r"([01]+)|\+?(1|-?0)(?:[.,]0*)?(?:e[-+]?0+)?", re.IGNORECASE)


def read_matrix(path: str) -> list[list[int]]:
    """Refuses any cell that is not bits, and names it."""
    place = input_name(path)
    rows: list[list[int]] = []
    margins = set()
    try:
        for number, line in enumerate(read_text(path, most_mib=1).splitlines(), 1):
            place = f"{input_name(path)}, line {number}"
            for cells in _rows_of_cells(re.sub("^sep=.$", "", COMMENT.split(line, 1)[0])):
                rows.append([bit for i, cell in enumerate(cells, 1) for bit in _bits(i, cell)])
                margins.add(len(line) - len(line.lstrip(",;")))
                if len(margins) > 1:
                    raise ValueError("it starts in another column than the rows above")
                if len(rows[-1]) != len(rows[0]):
                    raise ValueError(f"{len(rows[-1])} bits after rows of {len(rows[0])}")
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
    if not rows:
        raise ValueError(f"{input_name(path)} holds no matrix; write a row of 0 and 1 on each line")
    return rows


def _rows_of_cells(line: str) -> Iterator[list[str]]:
    """A row ends with its line or its bracket, or at a semicolon between lists of cells."""
    for row in re.split(r"[\]}]", re.sub(r"""[\[{"']""", "", line)):
        parts = [part.strip() for part in re.split("[;\t]", row.strip(",; \t"))]
        # Between semicolons or tabs, a comma with only zeros after it is decimal.
        if len(parts) > 1 and all(re.fullmatch(r"[^\s,]*|[01],0+(?:[eE].*)?", p) for p in parts):
            yield parts if ";" in row else [part for part in parts if part]
            continue
        for part in filter(None, (part.strip(", \t") for part in row.split(";"))):
            yield re.split(r"\s*[,|]\s*|\s+", part)


def _bits(column: int, cell: str) -> list[int]:
    if not (found := _BITS.fullmatch(cell)):
        what = f"holds {cell[:40]!r}" if cell else "is empty"
        raise ValueError(f"cell {column} {what}, so this is not a row of 0 and 1")
    return [int(bit) for bit in found[1] or found[2].lstrip("-")]
