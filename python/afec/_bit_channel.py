"""What a decoder sees of a modulation on AWGN: a channel for single bits.

Behind a bit interleaver, a code does about as well on any modulation as it does on the BPSK
channel that is equally good. Which measure of "good" fits depends on the decoder.
"""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._link import Modulator, modulations

_Floats = NDArray[np.float64]

#: "errors" is the bit error rate, and suits hard decisions. "overlap" is the Bhattacharyya
#: parameter, and suits short codes. "doubt" is 1 - capacity, and suits turbo and LDPC codes.
Measure = Literal["errors", "overlap", "doubt"]
MODULATIONS = frozenset(modulations())
_MEASURES = ("errors", "overlap", "doubt")
_LOWEST_DB, _LEAST_ERRORS = -24.0, 1e-13


def bpsk_db(modulation: str, measure: Measure, esn0_db: ArrayLike) -> _Floats:
    """The Es/N0 at which BPSK is as good for each bit as `modulation` is at `esn0_db`."""
    own_db, equal_db = _equals(modulation, measure)
    return _along(esn0_db, own_db, equal_db)


def from_bpsk_db(modulation: str, measure: Measure, esn0_db: ArrayLike) -> _Floats:
    """The inverse of bpsk_db()."""
    own_db, equal_db = _equals(modulation, measure)
    return _along(esn0_db, equal_db, own_db)


def bpsk_limit_db(rate: ArrayLike) -> _Floats:
    """The Es/N0 at which BPSK's capacity is `rate`."""
    levels_db, measures = _table("bpsk")
    return np.interp(_straight(1 - np.asarray(rate)), _straight(measures["doubt"]), levels_db)


def _along(x: ArrayLike, xs: _Floats, ys: _Floats) -> _Floats:
    """Interpolates, and goes on at a dB for a dB beyond the ends."""
    return np.asarray(x + np.interp(np.asarray(x, np.float64), xs, ys - xs))


def _straight(measure: ArrayLike) -> _Floats:
    """On this scale each measure is nearly a line against dB."""
    return np.asarray(np.log(-np.log(measure)))


@cache
def _equals(modulation: str, measure: Measure) -> tuple[_Floats, _Floats]:
    if modulation in ("bpsk", "qpsk"):  # QPSK is two BPSKs, each with half of the energy
        return np.zeros(1), np.array([0 if modulation == "bpsk" else -10 * np.log10(2)])
    (own_db, own), (levels_db, plain) = _table(modulation), _table("bpsk")
    own_scale, scale = _straight(own[measure]), _straight(plain[measure])
    within = (scale[0] <= own_scale) & (own_scale <= scale[-1])
    return own_db[within], np.interp(own_scale[within], scale, levels_db)


@cache
def _table(modulation: str) -> tuple[_Floats, dict[str, _Floats]]:
    points = Modulator(modulation).points.astype(np.complex128)
    width = len(points).bit_length() - 1
    bits = (np.arange(len(points)) >> np.arange(width)[:, None] & 1).astype(bool)
    # In BPSK and square QAM, I alone carries every other bit, and Q is no different.
    is_square = width == 1 or len(set(points.real)) ** 2 == len(points)
    if is_square:
        points, first = np.unique(points.real, return_index=True)
        bits = bits[::-2, first]

    levels_db: list[float] = []
    rows = [np.ones(3)]
    while rows[-1][0] > _LEAST_ERRORS:
        levels_db.append(_LOWEST_DB + len(levels_db) * (0.5 if is_square else 1.5))
        rows.append(_integrate(points, bits, np.sqrt(0.5) * 10 ** (-levels_db[-1] / 20)))
    return np.array(levels_db), dict(zip(_MEASURES, np.array(rows[1:]).T, strict=True))


def _integrate(points: NDArray[np.generic], bits: NDArray[np.bool_], sigma: float) -> _Floats:
    """The three measures, from the chances p and q of each cell of a grid with a bit 0 and 1."""
    in_plane = np.iscomplexobj(points)
    step = sigma / (4 if in_plane else 40)
    half = np.arange(step / 3, np.abs(points).max() + 6 * sigma, step)
    grid = np.r_[half[::-1] * -1 - step / 3, half]

    def chances(centres: _Floats) -> _Floats:
        squares = np.minimum(((grid[:, None] - centres) / sigma) ** 2, 300)
        return np.asarray(np.exp(-squares / 2) * step / (sigma * np.sqrt(2 * np.pi)))

    across = chances(np.real(points)) / len(points)
    up = chances(np.imag(points)) if in_plane else np.ones((1, len(points)))
    sums = np.zeros(3)
    for ones in bits:
        p, q = (across[:, side] @ up[:, side].T for side in (~ones, ones))
        less, more = np.minimum(p, q), np.maximum(p, q)
        odds = less / more
        doubt = ((p + q) * np.log1p(odds) - less * np.log(odds)).sum() / np.log(2)
        sums += less.sum(), 2 * np.sqrt(p * q).sum(), doubt
    return sums / len(bits)
