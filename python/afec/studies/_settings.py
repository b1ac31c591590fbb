"""Counts as they are written in Monte Carlo work."""

from .._checks import whole


def count(name: str, value: float, low: float, high: float) -> int:
    """A whole number, which may be a float such as 1e8."""
    is_whole = isinstance(value, float) and value.is_integer()
    return whole(name, int(value) if is_whole else value, int(low), int(high))
