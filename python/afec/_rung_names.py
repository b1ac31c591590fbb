"""The two parts of a rung's name."""

from typing import NamedTuple


class RungName(NamedTuple):
    modulation: str
    code: str

    @classmethod
    def of(cls, name: str) -> "RungName":
        """Takes a canonical name, such as "qpsk:g2412". A bare code has no modulation."""
        modulation, _, code = name.rpartition(":")
        return cls(modulation, code)
