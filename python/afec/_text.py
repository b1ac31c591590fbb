"""Plain text for a terminal or a notebook: tables and reprs."""

import textwrap
from collections.abc import Iterable, Sequence

COLUMNS = 80


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """A table within COLUMNS, with its first column to the left and the others to the right.

    The first row is the headings, and a later row of one cell is a subheading, as a very long
    first cell becomes. Where the table is too wide, headings take two lines; then columns move to
    a further table beneath.
    """
    table: list[Sequence[str]] = []
    for first, *rest in rows:
        table += [[first], ["", *rest]] if rest and len(first) > COLUMNS // 2 else [[first, *rest]]
    if not _fits(table):
        table[:1] = zip(*map(_in_two, table[0]), strict=True)
    panels = []
    while len(table[0]) > 2 and not _fits(table):
        cut = max((n for n in range(2, len(table[0])) if _fits([r[:n] for r in table])), default=2)
        panels.append([row[:cut] for row in table])
        table = [[row[0], *row[cut:]] for row in table]
    return "\n\n".join(map(_panel, [*panels, table]))


def _panel(table: Sequence[Sequence[str]]) -> str:
    grid = iter(_grid(table))
    return "\n".join(filter(None, (next(grid) if row[1:] else filled(row[0]) for row in table)))


def _fits(table: Sequence[Sequence[str]]) -> bool:
    return all(len(line) <= COLUMNS for line in _grid(table))


def _grid(table: Sequence[Sequence[str]]) -> list[str]:
    """A line for each row that is not a subheading."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    grid = Table.grid(Column(), *(Column(justify="right") for _ in table[0][1:]), padding=(0, 2))
    for row in (row for row in table if row[1:]):
        grid.add_row(*(Text(cell.replace("\n", " ")) for cell in row))
    lines = Console(width=100_000).render_lines(grid, pad=False)
    return ["".join(part.text for part in line).rstrip() for line in lines]


def _in_two(heading: str) -> tuple[str, str]:
    words = heading.split()
    halves = [(" ".join(words[:i]), " ".join(words[i:])) for i in range(len(words) or 1)]
    return min(halves, key=lambda lines: max(map(len, lines)))


def filled(text: str) -> str:
    """Breaks each line that is longer than COLUMNS between words, and indents its remainder."""
    return "\n".join(
        textwrap.fill(
            line,
            COLUMNS,
            subsequent_indent=" " * (len(line) - len(line.lstrip()) + 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in text.split("\n")
    )


def describe(result: object, *names: str) -> str:
    """A repr of the named attributes: on one line if it fits, else one to a line."""
    fields = [f"{name}={_brief(getattr(result, name))}" for name in names]
    kind = type(result).__name__
    if len(line := f"{kind}({', '.join(fields)})") <= COLUMNS:
        return line
    lines = "".join(f"{field},\n" for field in fields)
    return f"{kind}(\n{textwrap.indent(lines, '    ')})"


def _brief(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, bytes) and len(value) > 12:
        return f"{value[:12]!r}... ({len(value):,} bytes)"
    return repr(value)
