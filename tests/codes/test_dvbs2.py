"""DVB-S2's BCH and LDPC codes."""

import numpy as np
import pytest

from gnuradio import afec, dtv

from support import bit_llrs, frames_lost, random_bits, random_bytes
from support.coding import stream

RATES = ["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"]
CODES = [(rate, "normal") for rate in RATES] + [(rate, "short") for rate in RATES[:-1]]


@pytest.mark.parametrize(("rate", "frame"), CODES)
def test_equals_gr_dtv_and_decodes_its_frames(rng, rate, frame):
    codec, n = (
        afec.Codec(f"dvbs2(rate={rate},frame={frame})"),
        64800 if frame == "normal" else 16200,
    )
    bits = random_bits(rng, 4, round(n * codec.rate))
    choice = (
        dtv.STANDARD_DVBS2,
        getattr(dtv, f"FECFRAME_{frame.upper()}"),
        getattr(dtv, "C" + rate.replace("/", "_")),
    )
    theirs = stream(bits.ravel(), dtv.dvb_bch_bb(*choice), dtv.dvb_ldpc_bb(*choice, dtv.MOD_OTHER))[
        0
    ].reshape(4, n)
    assert np.array_equal(codec.encode_bits(bits), theirs)

    llrs = bit_llrs(rng, theirs, bits.shape[1], 1.5 + 3.5 * codec.rate)
    result = codec.decode_bits(llrs, bits.shape[1])
    assert np.array_equal(result.data, bits)
    assert np.array_equal(result.corrected, (llrs * (2.0 * theirs - 1) < 0).sum(axis=1))
    assert not result.uncorrectable.any()


@pytest.mark.parametrize(
    ("rate", "k", "ideal_esn0_db"), [("1/2", 32208, 1.00), ("3/4", 48408, 4.03)]
)
def test_qpsk_works_just_above_the_standards_figure(rng, rate, k, ideal_esn0_db):
    codec, ebn0_db = afec.Codec(f"dvbs2(rate={rate})"), ideal_esn0_db - 10 * np.log10(2 * k / 64800)
    assert frames_lost(rng, codec, k, ebn0_db + 0.15, 200) == (0, 0)
    assert frames_lost(rng, codec, k, ebn0_db - 0.6, 5) == (5, 5)


def test_bch_mends_what_ldpc_leaves(rng):
    """The errors are a codeword of the LDPC code alone, so only BCH can see them."""
    choice = dtv.STANDARD_DVBS2, dtv.FECFRAME_SHORT, dtv.C1_2, dtv.MOD_OTHER
    codec, bits = afec.Codec("dvbs2(rate=1/2,frame=short)"), random_bits(rng, 7032)
    for count in 12, 13:
        errors = (rng.permutation(7200) < count).astype(np.uint8)
        received = (
            codec.encode_bits(bits)
            ^ stream(np.tile(errors, 2), dtv.dvb_ldpc_bb(*choice))[0][:16200]
        )
        result = codec.decode_bits(2.0 * received - 1, 7032)
        assert (np.array_equal(result.data, bits), result.uncorrectable) == (
            count == 12,
            count == 13,
        )


def test_the_last_parity_bit_is_not_in_the_first_check(rng):
    """If it were, half of all frames would fail a check and stay wrong in an erased bit."""
    codec, bits = (
        afec.Codec("dvbs2(rate=8/9,frame=short,iterations=3)"),
        random_bits(rng, 20, 14232),
    )
    llrs = 2.0 * codec.encode_bits(bits) - 1
    llrs[:, [14400, -1]] *= 0.1
    assert not codec.decode_bits(llrs, 14232).corrected.any()


def test_any_length_and_any_scale(rng):
    codec = afec.Codec("dvbs2(rate=1/2,frame=short)")
    for n in 1, 879, 880, 8000:
        message = random_bytes(rng, n)
        coded = codec.encode(message)
        assert len(coded) == n + -(-n // 879) * (2025 - 879)
        llrs = bit_llrs(rng, np.unpackbits(coded), 4 * len(coded), 2)
        for scale in 1e-3, 1, 1e6:
            assert np.array_equal(codec.decode_soft(scale * llrs, n).data, message)
    assert codec.decode_soft(np.zeros(16200), 879).uncorrectable == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "one of 1/4, 1/3"),
        ("rate=9/10,frame=short", "5/6, 8/9$"),
        ("rate=1/2,frame=long", "normal or short"),
    ],
)
def test_a_bad_definition_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(f"dvbs2({options})")
