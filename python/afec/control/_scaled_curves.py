"""Loss curves for any modulation, frame length and LDPC rate, from those that were measured.

docs/reference/ladders.md gives the method in words, and how close it comes.
"""

import itertools
import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bit_channel import Measure, bpsk_db, bpsk_limit_db, from_bpsk_db
from .._link import DEFAULT_FRAME_SYMBOLS, FrameCodec
from .._rung_names import RungName
from ._loss_curve import LossCurve, curve_from_rows

_Floats = NDArray[np.float64]

_LOSSES = np.array([0.5, 0.3, 0.1, 0.03, 1e-2, 3e-3, 1e-3, 3e-4])
#: A longer codeword has a steeper waterfall, which turns about the point of this loss.
_PIVOT_LOSS = 0.6
#: The message bytes in the longest codeword of each family whose codewords grow with the frame.
_LONGEST_WORD = {"turbo": 768, "nr_ldpc": 1056, "long_ldpc": 65536}
#: The bytes that a body has beside its payload, near enough.
_BODY_OVERHEAD = 16

frame_codec = lru_cache(maxsize=4)(FrameCodec)


class _Words(NamedTuple):
    """How many codewords a frame holds, and how long they are. Only ratios of these matter."""

    number: float
    length: float

    @classmethod
    def of(cls, rung: str, frame_symbols: int) -> "_Words":
        body = frame_codec(frame_symbols).capacity(rung) + _BODY_OVERHEAD
        longest = _LONGEST_WORD.get(_family(RungName.of(rung).code))
        number = math.ceil(body / longest) if longest else body
        return cls(number, body / number)


def ldpc_rate(code: str) -> Fraction | None:
    """The rate of a lone LDPC code that has no other options."""
    found = re.fullmatch(r"\w+_ldpc\(rate=(\d+/\d+)\)", code)
    return Fraction(found[1]) if found else None


def scaled_curve(
    rung: str, frame_symbols: int, soft: bool, measured: Mapping[str, LossCurve]
) -> LossCurve | None:
    """None if `measured`, which is for frames of the default length, has nothing to go by."""
    modulation, code = RungName.of(rung)
    words = _Words.of(rung, frame_symbols)
    if rung in measured:
        levels_db = _levels_db(measured[rung], _Words.of(rung, DEFAULT_FRAME_SYMBOLS), words)
        return _curve_through(levels_db)

    measure = _measure(code) if soft else "errors"

    def on_bpsk_db(known: str) -> _Floats:
        levels_db = _levels_db(measured[known], _Words.of(known, DEFAULT_FRAME_SYMBOLS), words)
        return bpsk_db("qpsk", measure, levels_db)

    if f"qpsk:{code}" in measured:
        levels_db = on_bpsk_db(f"qpsk:{code}")
    elif rate := ldpc_rate(code):
        # The gap to capacity changes slowly with the rate.
        prefix = f"qpsk:{_family(code)}("
        known = {ldpc_rate(RungName.of(r).code) or 0: r for r in measured if r.startswith(prefix)}
        rates = [max(r for r in known if r < rate), min(r for r in known if r > rate)]
        low, high = (on_bpsk_db(known[r]) - bpsk_limit_db(float(r)) for r in rates)
        share = float((rate - rates[0]) / (rates[1] - rates[0]))
        levels_db = bpsk_limit_db(float(rate)) + low + share * (high - low)
    else:
        return None
    return _curve_through(from_bpsk_db(modulation, measure, levels_db))


def _levels_db(curve: LossCurve, measured: _Words, wanted: _Words) -> _Floats:
    """Where frames of the `wanted` words lose each of _LOSSES. Words fail independently."""

    def word_db(loss: float, words: float) -> float:
        """Where `words` words lose this share of frames."""
        measured_loss = -math.expm1(math.log1p(-loss) * measured.number / words)
        return curve.esn0_db(min(measured_loss, 1 - 1e-15))

    pivot_db = word_db(_PIVOT_LOSS, 1)
    levels_db = np.array([word_db(loss, wanted.number) for loss in _LOSSES])
    width = math.sqrt(measured.length / wanted.length)
    return np.asarray(pivot_db + (levels_db - pivot_db) * width)


def _curve_through(levels_db: _Floats) -> LossCurve:
    """The curve nearest to these levels of _LOSSES, which all count about equally."""
    lost = 10**6
    return curve_from_rows(zip(levels_db, lost / _LOSSES, itertools.repeat(lost)))


def _family(code: str) -> str:
    return re.split(r"[\d(]", code)[0]


def _measure(code: str) -> Measure:
    if _family(code) in _LONGEST_WORD:
        return "doubt"
    by_errors = ("none", "rep", "golay", "rs", "ccsds_rs", "ccsds_rs_dual")  # as measured
    return "errors" if _family(code) in by_errors else "overlap"
