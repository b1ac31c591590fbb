"""golay2x: its layout, and what its iterative decoder repairs and reports."""

import numpy as np
import pytest

from gnuradio import afec

from support import awgn_llrs, bit_errors, random_bytes


def test_is_g2412_twice_with_an_interleaver_between(rng):
    message = random_bytes(rng, 18)
    twice = "g2412+interleave(depth=12,unit=bit)+g2412+interleave(depth=24,unit=bit)"
    assert np.array_equal(afec.Codec("golay2x").encode(message), afec.Codec(twice).encode(message))


@pytest.mark.parametrize("n", range(1, 18))
def test_a_short_square_leaves_out_its_zero_rows(rng, n):
    codec, message = afec.Codec("golay2x"), random_bytes(rng, n)
    whole = codec.encode(np.pad(message, (0, 18 - n)))
    length = 36 + 3 * -(-8 * n // 12)
    assert np.array_equal(codec.encode(message), whole[:length])
    assert not whole[length:].any()


@pytest.mark.parametrize("n", [1, 10, 18, 41])
def test_repairs_and_counts_scattered_errors(rng, n):
    codec, messages = afec.Codec("golay2x"), random_bytes(rng, 200, n)
    coded = codec.encode(messages)
    errors = rng.random((200, 8 * coded.shape[1])) < 0.06
    result = codec.decode(coded ^ np.packbits(errors, axis=1), n)
    assert np.array_equal(result.data, messages)
    assert np.array_equal(result.corrected, errors.sum(axis=1))
    assert not result.uncorrectable.any()


def test_repairs_a_burst_of_three_rows(rng):
    codec, message = afec.Codec("golay2x"), random_bytes(rng, 18)
    received = codec.encode(message)
    received[45:54] ^= 0xFF
    result = codec.decode(received, 18)
    assert np.array_equal(result.data, message)
    assert result.corrected == 72


def test_flags_nearly_every_square_that_it_gets_wrong(rng):
    codec, messages = afec.Codec("golay2x"), random_bytes(rng, 500, 18)
    result = codec.decode_soft(awgn_llrs(rng, codec.encode(messages), 18, 0.0), 18)
    wrong = (result.data != messages).any(axis=1)
    assert wrong.sum() > 100
    assert result.uncorrectable[wrong].mean() > 0.95


def test_more_iterations_repair_more(rng):
    messages = random_bytes(rng, 500, 18)
    llr = awgn_llrs(rng, afec.Codec("golay2x").encode(messages), 18, 2.0)
    codecs = [afec.Codec(f"golay2x(iterations={count})") for count in (1, 8)]
    few, many = (bit_errors(codec.decode_soft(llr, 18).data, messages) for codec in codecs)
    assert few > 10 * many
    assert [codec.name for codec in codecs] == ["golay2x(iterations=1)", "golay2x"]
