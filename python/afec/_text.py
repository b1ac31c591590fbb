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
    headings, *whole_rows = rows
    body: list[Sequence[str]] = []
    for first, *rest in whole_rows:
        body += [[first], ["", *rest]] if rest and len(first) > COLUMNS // 2 else [[first, *rest]]
    lines = [headings, *body]
    if _total(_widths(lines)) > COLUMNS:
        lines = [*zip(*map(_in_two, headings), strict=True), *body]
    widths = _widths(lines)
    panels = [[0]]
    for column in range(1, len(widths)):
        if panels[-1] != [0] and _total(widths[c] for c in [*panels[-1], column]) > COLUMNS:
            panels.append([0])
        panels[-1].append(column)

    def line(row: Sequence[str], panel: list[int]) -> str:
        if len(row) < len(widths):
            return filled(row[0])
        cells = (row[c].rjust(widths[c]) for c in panel[1:])
        return "  ".join([row[0].ljust(widths[0]), *cells]).rstrip()

    return "\n\n".join("\n".join(filter(None, (line(r, p) for r in lines))) for p in panels)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    whole = [row for row in rows if len(row) == len(rows[0])]
    return [max(map(len, column)) for column in zip(*whole, strict=True)]


def _total(widths: Iterable[int]) -> int:
    return sum(width + 2 for width in widths) - 2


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
