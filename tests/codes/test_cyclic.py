"""BCH and cyclic codes."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec

from support import bit_llrs, compile_native, random_bits

P25 = 0o6331141367235453


def spelled(bits):
    return "".join(map(str, bits))


def remainder(bits, generator):
    value = int(spelled(bits), 2)
    while value.bit_length() >= generator.bit_length():
        value ^= generator << value.bit_length() - generator.bit_length()
    return value


def with_errors(rng, words, count):
    return words ^ (rng.random(words.shape).argsort(axis=1) < np.reshape(count, (-1, 1)))


@pytest.fixture(scope="module")
def itpp(tmp_path_factory):
    program = tmp_path_factory.mktemp("itpp") / "bch"
    compile_native(Path(__file__).with_name("itpp_bch.cc"), program, "-litpp")

    def run(n, t, rows):
        lines = "\n".join(map(spelled, rows))
        return subprocess.check_output(
            [program, str(n), str(t)], input=lines, text=True, timeout=60
        ).split()

    return run


@pytest.mark.parametrize(("n", "k", "t"), [(15, 7, 2), (31, 21, 2), (63, 16, 11), (255, 191, 8)])
def test_agrees_with_itpp(rng, itpp, n, k, t):
    codec, bits = afec.Codec(f"bch({n},{k})"), random_bits(rng, 200, k)
    words = codec.encode_bits(bits)
    assert list(map(spelled, words)) == itpp(n, t, bits)
    assert codec.distance == 2 * t + 1

    errors = np.arange(200) % (t + 3)
    received = with_errors(rng, words, errors)
    result = codec.decode_bits(2.0 * received - 1, k)
    ours = [
        "x" if bad else spelled(row)
        for row, bad in zip(result.data, result.uncorrectable, strict=True)
    ]
    assert ours == itpp(n, t, received)
    assert np.array_equal(result.corrected[errors <= t], errors[errors <= t])


@pytest.mark.parametrize("word", [0x7CD215D8, 0x7A89C197])
def test_pocsags_sync_and_idle_words_are_codewords(word):
    bits = [int(bit) for bit in f"{word:032b}"]
    assert afec.Codec("bch(31,21)").encode_bits(bits[:21]).tolist() == bits[:31]


@pytest.mark.parametrize(
    ("code", "n", "generator", "t"),
    [
        ("bch(63,16)", 63, P25, 11),
        (f"cyclic(n=63,poly={P25})", 63, P25, 11),
        (f"cyclic(n=63,poly={int(f'{P25:b}'[::-1], 2)})", 63, int(f"{P25:b}"[::-1], 2), 11),
        ("bch(n=31,poly=0x769)", 31, 0x769, 2),
        ("bch(26,16)", 26, 0x769, 2),  # shortened
        ("bch(n=15,k=11,field=0x19)", 15, 0x19, 1),
        ("bch(n=255,poly=0x16f63)", 255, 0x16F63, 2),
        ("cyclic(23,12,poly=0xc75)", 23, 0xC75, 3),  # Golay
        ("cyclic(n=26,poly=0x5b9)", 26, 0x5B9, 1),  # RDS
    ],
)
def test_words_are_multiples_of_the_generator_and_t_errors_are_mended(rng, code, n, generator, t):
    codec, k = afec.Codec(code), n + 1 - generator.bit_length()
    for kept in k, k - 3:
        bits = random_bits(rng, 100, kept)
        words = codec.encode_bits(bits)
        assert words.shape[1] == n - k + kept
        assert np.array_equal(words[:, :kept], bits)
        assert not any(remainder(word, generator) for word in words)
        result = codec.decode_bits(2.0 * with_errors(rng, words, t) - 1, kept)
        assert np.array_equal(result.data, bits)
        assert (result.corrected == t).all()
    assert afec.Codec(codec.name).name == codec.name


def test_a_repair_in_the_unsent_zeros_is_a_failure():
    codec = afec.Codec("bch(31,21)")
    received = codec.encode_bits([1] + [0] * 19 + [1])[11:]
    result = codec.decode_bits(2.0 * received - 1, 10)
    assert (result.uncorrectable, result.data.tolist()) == (1, received[:10].tolist())


def test_llrs_do_better_than_their_signs(rng):
    codec, bits = afec.Codec("bch(31,21)"), random_bits(rng, 4000, 21)
    llrs = bit_llrs(rng, codec.encode_bits(bits), 21, 4)
    soft, hard = (
        (codec.decode_bits(x, 21).data != bits).any(axis=1).sum() for x in (llrs, np.sign(llrs))
    )
    assert 4 * soft < hard
    assert codec.decode_bits(np.zeros(31), 21).uncorrectable == 1


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("bch", "needs n, and k or poly"),
        ("cyclic(7,4)", "needs n and poly"),
        ("bch(31,20)", "nearest k is 16 or 21"),
        ("bch(31,21,field=0x21)", "not primitive"),
        ("bch(4095,1000)", "limit of 1024"),
        ("cyclic(n=7,poly=0xa)", "must be odd"),
        ("cyclic(7,3,poly=0xb)", "k must be 4"),
        ("cyclic(n=200,poly=0x101)", "not a BCH code"),
    ],
)
def test_a_bad_definition_is_named(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)
