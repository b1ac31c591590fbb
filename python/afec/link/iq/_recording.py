"""How samples are stored, and what a file says about them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Encoding:
    """I then Q, each a NumPy `part`. An integer type's whole range spans -1 to 1."""

    part: np.dtype[Any]

    @property
    def sample_bytes(self) -> int:
        return 2 * self.part.itemsize

    @property
    def _zero_and_scale(self) -> tuple[np.float32, np.float32]:
        if self.part.kind == "f":
            return np.float32(0), np.float32(1)
        zero = np.iinfo(self.part).max / 2 if self.part.kind == "u" else 0
        return np.float32(zero), np.float32(np.iinfo(self.part).max - zero)

    def decode(self, data: bytes, out: NDArray[np.complex64]) -> None:
        """Fills `out` from the start of `data`."""
        parts = out.view(np.float32)
        with np.errstate(all="ignore"):
            parts[:] = np.frombuffer(data, self.part, parts.size)
        if self.part.kind != "f":
            zero, scale = self._zero_and_scale
            parts -= zero
            parts /= scale

    def encode(self, samples: NDArray[np.complex64]) -> bytes:
        parts = samples.view(np.float32)
        if self.part.kind != "f":
            zero, scale = self._zero_and_scale
            parts = np.rint(np.nan_to_num(parts.clip(-1, 1), copy=False) * scale + zero)
        return parts.astype(self.part, copy=False).tobytes()


ENCODINGS = {
    name: Encoding(np.dtype(part))
    for name, part in {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}.items()
}


@dataclass(frozen=True, kw_only=True)
class Recording:
    """Whatever a file does not say is None."""

    encoding: Encoding = ENCODINGS["cf32"]
    #: The files that were opened for it, the samples first.
    files: tuple[str, ...] = ()
    #: The bytes of samples that the file promises.
    size: int | None = None
    #: It is a WAV in a pipe, so only reading on can show that `size` is too small.
    may_overrun: bool = False
    sample_rate: float | None = None
    frequency_hz: float | None = None
    symbol_rate: float | None = None
    rolloff: float | None = None
    frame_symbols: int | None = None
