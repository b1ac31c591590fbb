"""Lost byte ranges, as the link programs print them."""

from collections.abc import Sequence

_MOST_RANGES = 20


def describe_ranges(ranges: Sequence[tuple[int, int]]) -> str:
    """Half-open byte ranges as text, in which both ends belong to the range."""
    listed = ", ".join(f"{begin}-{end - 1}" for begin, end in ranges[:_MOST_RANGES])
    more = len(ranges) - _MOST_RANGES
    return f"bytes {listed}" + (f" and {more:,} more ranges (see --json)" if more > 0 else "")
