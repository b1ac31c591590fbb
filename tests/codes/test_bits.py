"""Messages of any number of bits, with no padding."""

import numpy as np
import pytest

from gnuradio import afec

from support import bit_llrs, random_bits, random_bytes

CODES = [
    *("none", "rep3", "h74", "h84", "h3126", "g2412", "g2312", "secded2216", "golay2x"),
    *("linear(generator=1101000/0110100/0011010/0001101)", "rs8", "turbo12"),
    *("v27", "v29p34", "v39", "conv(k=3,polys=7/5)", "conv(k=6,polys=0o53/0o75,invert=0/1)"),
    *("nr_ldpc(rate=1/8)", "nr_ldpc(rate=1/2)", "nr_ldpc(rate=15/16)", "long_ldpc(rate=3/4)"),
    *("h74+v27", "rs8+interleave(depth=2)+v27"),
]


@pytest.mark.parametrize("code", CODES)
def test_every_length_round_trips(rng, code):
    codec = afec.Codec(code)
    for n in [*range(140), 1001, 8190, 8193, 8449, 20_003]:
        bits = random_bits(rng, n)
        coded = codec.encode_bits(bits)
        assert len(coded) == codec.encoded_bits(n) <= codec.encoded_bits(n + 1)
        assert codec.longest_message_bits(len(coded)) >= n
        result = codec.decode_bits(2.0 * coded - 1, n)
        assert (result.corrected, result.uncorrectable) == (0, 0), n
        assert np.array_equal(result.data, bits), n


@pytest.mark.parametrize(
    ("code", "n", "coded"),
    [
        ("ccsds_conv", 114, 240),  # a page of Galileo
        ("ccsds_conv", 2560, 5132),  # AO-40
        (f"conv(k=5,polys=0x19/0x17,puncture=1{'1011' * 15})", 240, 368),  # M17's link setup
        ("conv(k=5,polys=0x19/0x17,puncture=11111110)", 206, 368),  # and its packet
        ("h74", 4, 7),
        ("h74", 6, 7 + 5),
        ("g2312", 12, 23),
        ("secded2216", 16, 22),
        ("golay2x", 144 + 13, 576 + 13 * 24 + 13),
        ("rep3", 5, 15),
        ("nr_ldpc(rate=2/3)", 101, 152),
        ("nr_ldpc(bg=2,e=300,qm=2)", 101, 300),
        ("h74+v27", 4, 26),
    ],
)
def test_a_frame_has_its_own_length_and_survives_an_error(rng, code, n, coded):
    codec, bits = afec.Codec(code), random_bits(rng, 20, n)
    llrs = 2.0 * codec.encode_bits(bits) - 1
    assert llrs.shape == (20, coded)
    llrs[np.arange(20), rng.integers(0, coded, 20)] *= -1
    result = codec.decode_bits(llrs, n)
    assert np.array_equal(result.data, bits)
    assert (result.corrected == 1).all()


@pytest.mark.parametrize("code", ["h74", "g2412", "v27p34", "rs8", "nr_ldpc(bg=2,e=1001,rv=3)"])
def test_whole_bytes_give_the_bits_of_encode(rng, code):
    codec, message = afec.Codec(code), random_bytes(rng, 33)
    assert np.array_equal(
        np.packbits(codec.encode_bits(np.unpackbits(message))), codec.encode(message)
    )


def test_a_short_word_is_the_full_one_without_its_leading_zeros(rng):
    bits = random_bits(rng, 5)
    full = afec.LinearCode("g2412").encode(np.pad(bits, (7, 0)))
    assert np.array_equal(afec.Codec("g2412").encode_bits(bits), np.delete(full, range(12, 19)))


def test_a_short_word_is_decoded_by_maximum_likelihood(rng):
    codec = afec.Codec("h1511")
    messages = (np.arange(32)[:, None] >> np.arange(5) & 1).astype(np.uint8)
    words = codec.encode_bits(messages)
    llrs = bit_llrs(rng, words[rng.integers(0, 32, 500)], 5, 0)
    assert np.array_equal(
        codec.decode_bits(llrs, 5).data, messages[(llrs @ words.T).argmax(axis=1)]
    )


def test_decode_soft_takes_a_frame_without_padding():
    codec = afec.Codec("ccsds_conv")
    llrs = 2.0 * np.unpackbits(codec.encode(b"A")) - 1
    assert codec.decode_soft(llrs[:28], 1).data.tobytes() == b"A"
    with pytest.raises(ValueError, match="length of 32 LLRs"):
        codec.decode_soft(llrs[:29], 1)


def test_bits_may_be_of_any_type_but_must_be_bits():
    codec = afec.Codec("h74")
    for bits in [1, 0, 1, 1], np.array([1, 0, 1, 1], bool), b"\1\0\1\1", np.float32([1, 0, 1, 1]):
        assert codec.encode_bits(bits).tolist() == [0, 1, 1, 0, 0, 1, 1]
    for bits in [1, 2], [-1, 1], [0.5], [256], b"1011":
        with pytest.raises(ValueError, match="only 0 and 1"):
            codec.encode_bits(bits)
    with pytest.raises(TypeError, match="0s and 1s"):
        codec.encode_bits("1011")
    with pytest.raises(ValueError, match="length of 7 LLRs for a message of 4 bits, not 8"):
        codec.decode_bits(np.ones(8), 4)
