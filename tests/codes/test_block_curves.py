"""One point on each block code's error-rate curve, against a published figure or theory."""

import math

import numpy as np
import pytest

from gnuradio import afec

from support.block_codes import awgn_ber, bsc_ber

# Eb/N0 in dB for a BER of 1e-5, from liquid-dsp's manual. We may need 0.15 dB more.
LIQUID_HARD = {
    "none": 9.59,
    "rep3": 11.08,
    "rep5": 11.39,
    "h74": 9.15,
    "h84": 9.63,
    "h128": 8.82,
    "g2412": 7.46,
    "secded2216": 8.84,
    "secded3932": 8.29,
    "secded7264": 8.05,
}
SOFT = {
    "h74": 7.79 + 0.15,
    "h84": 7.38 + 0.15,
    "h128": 7.4,
    "g2412": 5.8,
    "secded2216": 7.1,
    "secded3932": 6.7,
    "secded7264": 6.6,
}


def bpsk_ber(esn0_db, distance=1):
    return math.erfc(math.sqrt(distance * 10 ** (esn0_db / 10))) / 2


def esn0_db(codec, ebn0_db, n=128):
    return ebn0_db + 10 * math.log10(n / codec.encoded_length(n))


@pytest.mark.parametrize(("name", "ebn0_db"), LIQUID_HARD.items())
def test_hard_decoding_reaches_liquids_figure(rng, name, ebn0_db):
    codec = afec.Codec(name)
    assert 1e-6 < bsc_ber(rng, codec, bpsk_ber(esn0_db(codec, ebn0_db + 0.15)), 6e7) < 1e-5


@pytest.mark.parametrize(("name", "ebn0_db"), SOFT.items())
def test_soft_decoding_reaches_its_figure(rng, name, ebn0_db):
    assert 0 < awgn_ber(rng, afec.Codec(name), ebn0_db, 2e7) < 1e-5


@pytest.mark.parametrize("name", ["none", "rep3", "rep5"])
def test_soft_repetition_equals_uncoded_bpsk(rng, name):
    assert awgn_ber(rng, afec.Codec(name), 5.0, 1e6) == pytest.approx(bpsk_ber(5.0), rel=0.05)


@pytest.mark.parametrize(
    ("name", "ebn0_db"), [("h1511", 5.5), ("h3126", 5.5), ("h6357", 5.5), ("g2312", 4.5)]
)
def test_soft_decoding_lies_just_under_the_union_bound(rng, name, ebn0_db):
    codec, code = afec.Codec(name), afec.LinearCode(name)
    bound = sum(
        count * weight / code.n * bpsk_ber(esn0_db(codec, ebn0_db, 2 * code.k), weight)
        for weight, count in enumerate(code.weight_distribution)
    )
    assert 0.6 * bound < awgn_ber(rng, codec, ebn0_db, 4e6, 2 * code.k) < 1.1 * bound


@pytest.mark.parametrize("name", ["h74", "h1511", "h3126", "h6357"])
def test_hard_hamming_matches_its_closed_form(rng, name):
    code, p = afec.LinearCode(name), 1e-2
    n, weights = code.n, np.arange(code.n + 1)
    # The chance that the errors lie within one bit of a given codeword of each weight.
    near = (p / (1 - p)) ** weights * (1 - p) ** n
    near *= 1 + weights * (1 - p) / p + (n - weights) * p / (1 - p)
    expected = np.array(code.weight_distribution, float) * near @ weights / n
    assert expected == pytest.approx({7: 8.74e-4, 63: 6.71e-3}.get(n, expected), rel=1e-3)
    measured = bsc_ber(rng, afec.Codec(name), p, 2e7, 4 * code.k)
    assert measured == pytest.approx(expected, rel=0.03)


def test_g2412_gains_5_db_of_symbol_energy_at_1e_6(rng):
    codec = afec.Codec("g2412")
    assert bpsk_ber(10.53) == pytest.approx(1e-6, rel=0.01)
    assert bsc_ber(rng, codec, bpsk_ber(10.53 - 5), 2e8, 1023) < 1e-6


def test_golay2x_keeps_its_waterfall(rng):
    """Both points gain far more than 8.1 dB of symbol energy over uncoded BPSK."""
    codec = afec.Codec("golay2x")
    assert 1e-4 < awgn_ber(rng, codec, 1.5, 1e6, 126) < 1.2e-3
    assert bsc_ber(rng, codec, bpsk_ber(10.53 - 10), 1e7, 126) < 1e-6
