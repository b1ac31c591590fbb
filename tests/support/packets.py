"""Packets built by following docs/reference/coding-blocks.md."""

import functools
import zlib

import numpy as np

from gnuradio import afec

NUMBERS = {"none": 0, "h74": 3, "g2412": 9, "secded7264": 13, "v27": 64}


@functools.cache
def scrambler():
    bits = [1] * 15
    while len(bits) < 15 + 8 * 20_000:
        bits.append(bits[-14] ^ bits[-15])
    return np.packbits(bits[15:])


def packet(code, payload, sequence=0, *, number=None, version=1, doublings=0):
    number = NUMBERS[code] if number is None else number
    word = version << 28 | doublings << 24 | number << 14 | sequence
    fields = word.to_bytes(4, "big") + len(payload).to_bytes(2, "big")
    header = afec.Codec("v39").encode(fields + zlib.crc32(fields).to_bytes(4, "big")[2:])
    plain = bytes(payload) + zlib.crc32(fields + bytes(payload)).to_bytes(4, "big")
    body = np.frombuffer(plain, np.uint8) ^ scrambler()[sequence : sequence + len(plain)]
    return np.concatenate([*[header] * 2**doublings, afec.Codec(code).encode(body)])
