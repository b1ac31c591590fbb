"""Plain text for a terminal or a notebook: tables and reprs."""

import textwrap
from collections.abc import Iterable, Sequence

COLUMNS = 80


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """A table with its first column to the left and the others to the right."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows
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
