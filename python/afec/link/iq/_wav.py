"""The header of a stereo WAV file, with I on the left and Q on the right.

Python's `wave` reads neither floats nor RF64, both of which SDR programs write.
"""

import os
import re
import struct
from collections.abc import Callable

import numpy as np

from ._recording import Encoding, Recording

CHUNK_HEAD_BYTES = 8

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS = {(_PCM, 8): "u1", (_PCM, 16): "<i2", (_PCM, 32): "<i4", (_FLOAT, 32): "<f4"}
#: Type, channels, sample rate, byte rate, bytes a sample, bits.
_FORMAT = struct.Struct("<HHIIHH")
_UNKNOWN_SIZE = 0xFFFF_FFFF
_LONGEST_CHUNK = 1 << 24


def read_header(read: Callable[[int], bytes]) -> Recording:
    """Reads up to the first sample, without seeking."""
    start = read(12)
    if start[:4] not in (b"RIFF", b"RF64") or start[8:] != b"WAVE":
        raise ValueError("it is not a WAV file" if start else "it is empty")
    layout = b""
    while len(head := read(CHUNK_HEAD_BYTES)) == CHUNK_HEAD_BYTES:
        name, size = struct.unpack("<4sI", head)
        if name == b"data" and len(layout) >= _FORMAT.size:
            return _describe(layout, size)
        if size > _LONGEST_CHUNK:
            break
        chunk = read(size + size % 2)
        layout = chunk if name == b"fmt " else layout
    raise ValueError("its WAV header is damaged or cut short")


def follows_samples(data: bytes) -> bool:
    """Whether the next CHUNK_HEAD_BYTES are the file's end or another chunk, and not samples."""
    is_chunk = re.fullmatch(rb"[\w ]{4}...\0", data, re.DOTALL)  # under 16 MiB
    return len(data) < CHUNK_HEAD_BYTES or bool(is_chunk)


def true_size(descriptor: int, stated: int) -> int:
    """The bytes of samples in a regular file that stands at its first.

    The header's 32 bits wrap in a long recording, and a recorder that is killed leaves an old size.
    """
    start = os.lseek(descriptor, 0, os.SEEK_CUR)
    rest = os.fstat(descriptor).st_size - start
    for size in range(stated, rest + 1, 1 << 32):
        if follows_samples(os.pread(descriptor, CHUNK_HEAD_BYTES, start + size)):
            return size
    return max(rest, stated)


def _describe(layout: bytes, size: int) -> Recording:
    kind, channels, rate, _, _, bits = _FORMAT.unpack_from(layout)
    if kind == _EXTENSIBLE:
        kind = int.from_bytes(layout[24:26], "little")
    if channels != 2:
        raise ValueError(f"I and Q need 2 channels and it has {channels}; record IQ, not audio")
    if (kind, bits) not in _PARTS:
        raise ValueError(
            f"its {bits}-bit samples of WAV type {kind} cannot be read; "
            "convert them to 8, 16 or 32-bit integers or 32-bit floats"
        )
    return Recording(
        encoding=Encoding(np.dtype(_PARTS[kind, bits])),
        size=None if size in (0, _UNKNOWN_SIZE) else size,
        sample_rate=rate or None,
    )


def header(recording: Recording) -> bytes:
    """A size that is unknown, or too large for WAV, is written as "to the end of the file"."""
    encoding, rate = recording.encoding, recording.sample_rate or 0
    types = [key for key, part in _PARTS.items() if np.dtype(part) == encoding.part]
    if not types:
        raise ValueError("a WAV file cannot hold cs8; use cu8, cs16 or cf32")
    if rate != round(rate) or rate * encoding.sample_bytes > _UNKNOWN_SIZE:
        raise ValueError(f"a WAV file cannot have a sample rate of {rate:.12g} Hz; use SigMF")
    (kind, bits), step = types[0], encoding.sample_bytes
    size = _UNKNOWN_SIZE if recording.size is None else recording.size
    return (
        struct.pack("<4sI4s4sI", b"RIFF", min(size + 36, _UNKNOWN_SIZE), b"WAVE", b"fmt ", 16)
        + _FORMAT.pack(kind, 2, int(rate), int(rate) * step, step, bits)
        + struct.pack("<4sI", b"data", min(size, _UNKNOWN_SIZE))
    )
