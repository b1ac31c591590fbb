"""Checks on a study's settings."""

from collections.abc import Collection


def in_range(name: str, value: float, least: float, most: float) -> float:
    if not least <= value <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(value)


def count(name: str, value: float, least: float, most: float) -> int:
    """A whole number, which may be written like 1e8."""
    if in_range(name, value, least, most) % 1:
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(value)


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def valid_seed(seed: int) -> int:
    return count("seed", seed, 0, 2**64 - 1)
