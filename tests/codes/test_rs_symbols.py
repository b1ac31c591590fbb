"""Reed-Solomon codes on small symbols, and shortened at the end."""

import numpy as np
import pytest

from gnuradio import afec

from support import libfec_rs, random_bytes


def bits_of(symbols, m):
    return np.unpackbits(symbols[:, None], axis=1)[:, -m:].ravel()


@pytest.mark.parametrize(
    ("m", "poly", "n", "k", "first_root"),
    [
        (3, 0xB, 7, 3, 1),
        (4, 0x13, 15, 9, 0),
        (5, 0x25, 31, 15, 1),
        (6, 0x43, 24, 12, 1),
        (7, 0x89, 127, 106, 5),
    ],
)
def test_agrees_with_libfec(rng, m, poly, n, k, first_root):
    codec = afec.Codec(f"rs({n},{k},m={m},first_root={first_root})")
    theirs, t = libfec_rs.Code(n - k, poly, first_root, m=m), (n - k) // 2
    for errors in list(range(t + 3)) * 10:
        data = random_bytes(rng, k) >> 8 - m
        sent = theirs.encode(data)
        assert np.array_equal(codec.encode_bits(bits_of(data, m)), bits_of(sent, m))
        word = sent.copy()
        word[rng.choice(n, errors, replace=False)] ^= rng.integers(1, 2**m, errors, np.uint8)
        result = codec.decode_bits(2.0 * bits_of(word, m) - 1, k * m)
        expected, count = theirs.decode(word)
        # libfec now and then claims a repair that is not a codeword within its reach.
        repaired = count >= 0 and (theirs.encode(expected) != word).sum() <= t
        assert result.uncorrectable == (not repaired)
        assert np.array_equal(result.data, bits_of(expected if repaired else word[:k], m))
        if errors <= t:
            assert result.corrected == bits_of(word ^ sent, m).sum()


def test_as_many_erasures_as_parity_symbols_are_filled(rng):
    codec, bits = afec.Codec("rs(24,16,m=6)"), bits_of(random_bytes(rng, 16), 6)
    llrs = 2.0 * codec.encode_bits(bits) - 1
    llrs[12:60] = 0
    assert np.array_equal(codec.decode_bits(llrs, 96).data, bits)
    llrs[60] = np.nan
    assert codec.decode_bits(llrs, 96).uncorrectable == 1


@pytest.mark.parametrize(("n", "k", "length"), [(80, 64, 64), (160, 128, 128), (255, 239, 30)])
def test_fx25_puts_its_zeros_after_the_data(rng, n, k, length):
    codec, data, parity = afec.Codec(f"rs({n},{k},shorten=end)"), random_bytes(rng, length), n - k
    full = libfec_rs.Code(parity).encode(np.pad(data, (0, 255 - parity - length)))
    coded = codec.encode(data)
    assert np.array_equal(coded, np.concatenate([data, full[-parity:]]))
    coded[rng.choice(len(coded), parity // 2, replace=False)] ^= 0x81
    result = codec.decode(coded, length)
    assert (result.data.tobytes(), result.corrected) == (data.tobytes(), parity)


def test_a_repair_between_data_and_parity_is_a_failure():
    data = np.zeros(239, np.uint8)
    data[100] = 7
    coded = np.delete(libfec_rs.Code(16).encode(data), range(64, 239))
    assert afec.Codec("rs(80,64,shorten=end)").decode(coded, 64).uncorrectable == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("m=2,k=1", "from 3 to 8"),
        ("m=4,n=16,k=8", "from 2 to 15"),
        ("m=4,k=8,poly=0x1f", "0x13 is the usual one"),
        ("m=4,k=8,primitive=3", "factor with 15"),
        ("m=4,k=8,depth=2", "interleave"),
        ("k=8,shorten=middle", "start or end"),
    ],
)
def test_a_bad_definition_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(f"rs({options})")
