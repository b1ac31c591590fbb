"""Loss curves for any modulation, frame length and LDPC rate, from those that were measured.

docs/reference/ladders.md gives the method in words, and how close it comes.
"""

import itertools
import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bit_channel import Measure, bpsk_db, bpsk_limit_db, from_bpsk_db
from .._link import RungInfo, describe_rung
from ._loss_curve import LossCurve, curve_from_rows

_Floats = NDArray[np.float64]

_LOSSES = np.array([0.5, 0.3, 0.1, 0.03, 1e-2, 3e-3, 1e-3, 3e-4])
#: A longer codeword has a steeper waterfall, which turns about the point of this loss.
_PIVOT_LOSS = 0.6
#: The message bytes in the longest codeword of each family whose codewords grow with the frame.
_LONGEST_WORD = {"turbo": 768, "nr_ldpc": 1056, "long_ldpc": 65536}
#: The bytes that a body has beside its payload, near enough.
_BODY_OVERHEAD = 16

#: For the rungs that were measured, which are few.
_described = cache(describe_rung)


class _Words(NamedTuple):
    """How many codewords a frame holds, and how long they are. Only ratios of these matter."""

    number: float
    length: float

    @classmethod
    def of(cls, rung: RungInfo) -> "_Words":
        body, longest = rung.capacity + _BODY_OVERHEAD, _LONGEST_WORD.get(rung.family)
        number = math.ceil(body / longest) if longest else body
        return cls(number, body / number)


def scaled_curve(rung: RungInfo, soft: bool, measured: Mapping[str, LossCurve]) -> LossCurve | None:
    """None if `measured`, which is for frames of the default length, has nothing to go by."""

    def levels_of_db(known: str) -> _Floats:
        return _levels_db(measured[known], _Words.of(_described(known)), _Words.of(rung))

    if rung.name in measured:
        return _curve_through(levels_of_db(rung.name))

    measure = _measure(rung) if soft else "errors"
    if f"qpsk:{rung.code}" in measured:
        levels_db = bpsk_db("qpsk", measure, levels_of_db(f"qpsk:{rung.code}"))
    elif rung.registered and rung.family in ("nr_ldpc", "long_ldpc"):
        # The gap to capacity changes slowly with the rate.
        on_qpsk = [known for known in map(_described, measured) if known.modulation == "qpsk"]
        names = {known.rate: known.name for known in on_qpsk if known.family == rung.family}
        rates = [max(r for r in names if r < rung.rate), min(r for r in names if r > rung.rate)]
        low, high = (
            bpsk_db("qpsk", measure, levels_of_db(names[r])) - bpsk_limit_db(r) for r in rates
        )
        share = (rung.rate - rates[0]) / (rates[1] - rates[0])
        levels_db = bpsk_limit_db(rung.rate) + low + share * (high - low)
    else:
        return None
    return _curve_through(from_bpsk_db(rung.modulation, measure, levels_db))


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


def _measure(rung: RungInfo) -> Measure:
    if rung.family in _LONGEST_WORD:
        return "doubt"
    by_errors = rung.family == "reed-solomon" or rung.code in ("none", "rep3", "rep5", "golay2x")
    return "errors" if by_errors else "overlap"  # as measured
