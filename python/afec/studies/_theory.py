"""Closed forms and bounds for the bit error rate of a code."""

import functools
import re
from collections.abc import Callable
from dataclasses import replace
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .._bit_channel import bpsk_db
from .._codes import LinearCode
from ._spectra import decoding_spheres, trellis_spectrum
from ._trials import Link, codec_of

#: Codes whose places are all alike, so that a message bit errs as often as any other.
_SYMMETRIC = ("rep3", "rep5", "h74", "h84", "h1511", "h3126", "h6357", "g2412", "g2312")
#: Rayleigh fades, and the chance of each.
_FADES_DB = np.arange(-200, 15, 0.25)
_FADE_CHANCES = np.exp(-(10 ** (_FADES_DB / 10))) * 10 ** (_FADES_DB / 10) * np.log(10) / 40


class Theory(NamedTuple):
    #: "exact", "approximation" or "union bound"
    kind: str
    #: The BER at an Es/N0 in dB.
    ber: Callable[[float], float]


def channel_ber(channel: str, esn0_db: float, modulation: str = "bpsk") -> float:
    if modulation == "bpsk":
        return _soft_confusion(channel, 1, esn0_db)
    fades_db, chances = (_FADES_DB, _FADE_CHANCES) if channel == "rayleigh" else (0, 1)
    equal_db = bpsk_db(modulation, "errors", esn0_db + fades_db)
    return float(np.sum(chances * special.erfc(10 ** (equal_db / 20)) / 2))


def uncoded_threshold_db(channel: str, ber: float, modulation: str = "bpsk") -> float:
    """The Es/N0 at which the channel's own BER is this."""
    return float(optimize.brentq(lambda db: channel_ber(channel, db, modulation) - ber, -60, 200))


@functools.lru_cache(maxsize=256)
def theory_of(link: Link) -> Theory | None:
    if link.modulation == "bpsk":
        return _theory_on_bpsk(link)
    raw_ber = functools.partial(channel_ber, link.channel, modulation=link.modulation)
    if link.code == "none":
        return Theory("exact", raw_ber)

    # Hard decisions behind an interleaver err as those of some BPSK do. QPSK on AWGN is BPSK.
    is_bpsk = (link.modulation, link.channel) == ("qpsk", "awgn")
    plain = _theory_on_bpsk(replace(link, modulation="bpsk", channel="awgn"))
    if plain is None or (link.soft and not is_bpsk):
        return None
    return Theory(
        plain.kind if is_bpsk else "approximation",
        lambda db: plain.ber(20 * np.log10(special.erfcinv(2 * max(raw_ber(db), 1e-300)))),
    )


def _theory_on_bpsk(link: Link) -> Theory | None:
    code, channel = link.code, link.channel
    if code == "none":
        return Theory("exact", functools.partial(channel_ber, channel))
    if code in ("rep3", "rep5") and link.soft:
        return Theory("exact", functools.partial(_soft_confusion, channel, int(code[-1])))
    if code in ("rs8", "ccsds_rs", "ccsds_rs_dual") and not link.soft:
        blocks = -(-link.message_bytes // 223)
        length = -(-link.message_bytes // blocks) + 32
        return Theory("approximation", lambda db: _reed_solomon(length, channel_ber(channel, db)))
    if re.fullmatch(r"v\d\w+|ccsds_conv|conv\([^+]*\)", code):
        spectrum = trellis_spectrum(codec_of(code))
        return None if spectrum is None else _union_bound(link, spectrum)
    try:
        linear = LinearCode(code)
    except ValueError:
        return None
    if link.soft:
        weights = np.array(linear.weight_distribution, float)
        return _union_bound(link, weights * np.arange(linear.n + 1) / linear.n)
    left = _errors_left(linear)
    kind = "exact" if code in _SYMMETRIC else "approximation"
    return Theory(kind, lambda db: _mean_of_patterns(left, channel_ber(channel, db)) / linear.n)


def _soft_confusion(channel: str, distance: int, esn0_db: float) -> float:
    """How often a soft decoder prefers a word that differs from the right one in so many bits."""
    esn0 = 10 ** (esn0_db / 10)
    if channel != "rayleigh":
        return float(special.erfc(np.sqrt(distance * esn0)) / 2)
    # Maximal-ratio combining of independent fades. This p is (1 - root) / 2.
    p = 0.5 / (1 + esn0) / (1 + np.sqrt(esn0 / (1 + esn0)))
    return float(special.betainc(distance, distance, p))


def _hard_confusion(channel: str, distance: int, esn0_db: float) -> float:
    """The same for a hard decoder, which settles a tie by chance."""
    half = (distance + 1) // 2
    return float(special.betainc(half, half, channel_ber(channel, esn0_db)))


def _union_bound(link: Link, spectrum: NDArray[np.float64]) -> Theory:
    confusion = _soft_confusion if link.soft else _hard_confusion

    def ber(esn0_db: float) -> float:
        terms = (
            spectrum[d] * confusion(link.channel, int(d), esn0_db) for d in np.flatnonzero(spectrum)
        )
        return min(float(sum(terms)), 0.5)

    return Theory("union bound", ber)


def _errors_left(code: LinearCode) -> list[int]:
    """The wrong bits after hard decoding, summed over all error patterns of each weight."""
    left = [w * comb(code.n, w) for w in range(code.n + 1)]
    for w, j, patterns in decoding_spheres(code):
        left[w] += (j - w) * patterns
    return left


def _mean_of_patterns(totals: list[int], p: float) -> float:
    n = len(totals) - 1
    return sum(total * p**w * (1 - p) ** (n - w) for w, total in enumerate(totals))


def _reed_solomon(length: int, p: float) -> float:
    """A wrong bit stays wrong if 16 or more of its block's other bytes are wrong."""
    return float(p * special.bdtrc(15, length - 1, 1 - (1 - p) ** 8))
