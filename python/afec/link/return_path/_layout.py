"""A report's fields as bytes. `Report` defines and checks them; a layout only orders them."""

import struct
from collections.abc import Iterable, Mapping
from typing import Any

#: The fields that a report has only if a frame was heard.
ESTIMATE = ("esn0_db", "esn0_error_db", "measured_s", "esn0_low_db", "esn0_high_db")
#: An offset in a receipt.
EDGE_BYTES = 7


def pack_edges(edges: Iterable[int]) -> bytes:
    return b"".join(edge.to_bytes(EDGE_BYTES) for edge in edges)


def unpack_edges(data: bytes) -> list[int]:
    if len(data) % EDGE_BYTES:
        raise ValueError("its receipt is cut short")
    return [int.from_bytes(data[at : at + EDGE_BYTES]) for at in range(0, len(data), EDGE_BYTES)]


class Layout:
    """Named big-endian numbers, each with its code of the `struct` module."""

    def __init__(self, **codes: str) -> None:
        self._names = list(codes)
        self._struct = struct.Struct(">" + "".join(codes.values()))
        self.size = self._struct.size

    def pack(self, fields: Mapping[str, Any]) -> bytes:
        """A field that is absent is sent as 0."""
        try:
            return self._struct.pack(*(fields.get(name, 0) for name in self._names))
        except (struct.error, OverflowError) as error:
            raise ValueError(f"a report does not fit its format: {error}") from None

    def unpack(self, data: bytes) -> dict[str, Any]:
        """The fields at the start of `data`."""
        if len(data) < self.size:
            raise ValueError("it is too short")
        return dict(zip(self._names, self._struct.unpack_from(data), strict=True))
