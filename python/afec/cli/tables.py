"""Plain-text forms that the link programs share."""

from collections.abc import Sequence

_MOST_RANGES = 20


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table with its first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def describe_ranges(ranges: Sequence[tuple[int, int]]) -> str:
    """Half-open byte ranges as text, in which both ends belong to the range."""
    listed = ", ".join(f"{begin}-{end - 1}" for begin, end in ranges[:_MOST_RANGES])
    more = len(ranges) - _MOST_RANGES
    return f"bytes {listed}" + (f" and {more:,} more ranges (see --json)" if more > 0 else "")
