"""Sliced frames, written in NumPy from the manual alone."""

import math
from fractions import Fraction

import numpy as np

from gnuradio import afec

from .frames import body_of, data_bytes, documented_modulations, header_of, modulated
from .reports import leb128

QUARTERS = 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 64


class Word:
    def __init__(self, rung, payload, body_bytes, number, **fields):
        self.header, self.number, self.size = header_of(*rung.split(":")), number, body_bytes
        body = body_of(self.header, body_bytes, payload, number=number, **fields)
        code = rung.partition(":")[2]
        self.first = afec.Codec(code).encode(body)
        self.mother = self.first
        if code.startswith("long_ldpc"):  # on one base graph, a lower rate only goes further
            assert Fraction(code[15:-1]) <= Fraction(3, 5)
            self.mother = afec.Codec("long_ldpc(rate=1/5)").encode(body)

    def bytes(self, start, length):
        return np.take(self.mother, np.arange(start, start + length), mode="wrap")


def map_bytes(size, strength):
    body_bytes = 16 + 4 * size if size < 16 else 12 * size - 104
    return body_bytes, 3 * (body_bytes + 1) * QUARTERS[strength] // 4


def room(modulation, size=4, strength=4, symbols=8192):
    return data_bytes(modulation, symbols) - map_bytes(size, strength)[1]


def sliced_frame(
    modulation, offset, entries, rest, size=4, strength=4, symbols=8192, damaged=False, **fields
):
    """`offset` and `entries` are the map's, and `rest` the other bytes."""
    m = documented_modulations()[modulation]
    header = 3 << 14 | m.number << 10 | size << 4 | strength
    body_bytes, sent_bytes = map_bytes(size, strength)
    body = body_of(header, body_bytes, leb128(*entries), offset=offset, **fields)
    coded = np.unpackbits(afec.Codec("v39").encode(bytes(len(body)) if damaged else body))

    bits = np.zeros(8 * data_bytes(modulation, symbols), np.uint8)
    i, label = np.arange(8 * sent_bytes), max(m.bits, 2)
    places = i // 2 * (bits.size // label) // (i.size // 2) * label + i % 2
    step = next(s for s in range(3 * coded.size // 8, coded.size) if math.gcd(s, coded.size) == 1)
    bits[places] = coded[i * step % coded.size]
    rest = np.unpackbits(np.asarray(rest, np.uint8))
    bits[np.setdiff1d(np.arange(bits.size), places)[: rest.size]] = rest
    return modulated(modulation, header, bits, symbols)


def frame_of_slices(modulation, number, slices, begun=None, **fields):
    """Each slice is a word, a start and a length."""
    entries = [n for word, *place in slices for n in (number - word.number, *place)]
    parts = [word.bytes(*place) for word, *place in slices]
    offset = header_of(modulation, "none") << 32
    if begun:
        offset = begun.header << 32 | begun.size << 16
        parts.append(begun.bytes(0, room(modulation) - sum(map(len, parts))))
    return sliced_frame(modulation, offset, entries, np.concatenate(parts), number=number, **fields)


def spread_frames(modulation, words, lanes, **fields):
    """The words are alike, and numbered from 0."""
    n = 8 * room(modulation)
    for number in range(len(words) + lanes - 1):
        bits = np.zeros(n, np.uint8)
        for age in range(lanes):
            if 0 <= number - age < len(words):
                bits[age::lanes] = np.unpackbits(words[number - age].bytes(0, n // 8))[age::lanes]
        header, size = words[0].header, words[0].size
        runs = [number - len(words) + 1, header, size] * (number >= len(words))
        runs += [number + 1, header, 0] * (number + 1 < lanes)
        offset = header << 32 | size * (number < len(words)) << 16 | lanes
        yield sliced_frame(modulation, offset, runs, np.packbits(bits), number=number, **fields)
