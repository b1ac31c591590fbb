"""The block codes' layouts and hard decoders."""

import itertools

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, liquid, random_bytes
from support.block_codes import IN_LIQUID, NAMES, SHAPES, all_rows


def patterns(length, positions, weight):
    """Every way to set `weight` of the bit positions in `length` bytes, one a row."""
    chosen = np.array(list(itertools.combinations(positions, weight)))
    bits = np.zeros((len(chosen), 8 * length), np.uint8)
    np.put_along_axis(bits, chosen, 1, axis=1)
    return np.packbits(bits, axis=1)


@pytest.mark.parametrize("name", IN_LIQUID)
def test_matches_the_recorded_vectors(name):
    vectors = liquid.vectors()
    for length, coded in vectors["encoded"][name].items():
        message = bytes.fromhex(vectors["messages"][length])
        assert afec.Codec(name).encode(message).tobytes().hex() == coded


@pytest.mark.parametrize("name", IN_LIQUID)
def test_libliquid_and_we_repair_each_others_output(rng, name):
    codec = afec.Codec(name)
    for n in [*range(1, 20), *rng.integers(20, 9000, 10).tolist()]:
        message = random_bytes(rng, n)
        ours, theirs = codec.encode(message), liquid.encode(name, message)
        assert np.array_equal(ours, theirs)
        if name != "none":
            hit = slice(0, n if name.startswith("rep") else None, 9)
            ours[hit] ^= 0x10
            theirs[hit] ^= 0x10
        assert np.array_equal(liquid.decode(name, ours, n), message)
        assert np.array_equal(codec.decode(theirs, n).data, message)


def test_liquids_long_names():
    long_names = [name.replace("h", "hamming").replace("g24", "golay24") for name in IN_LIQUID]
    assert [afec.Codec(f"LIQUID_FEC_{name.upper()}").name for name in long_names] == IN_LIQUID


@pytest.mark.parametrize("name", NAMES)
def test_every_length_round_trips_without_corrections(rng, name):
    codec = afec.Codec(name)
    for n in [40000, *range(130), 1535, 1537, 2047, 2048, 2049, 14593]:
        message = random_bytes(rng, n)
        coded = codec.encode(message)
        for result in codec.decode(coded, n), codec.decode_soft(antipodal(coded), n):
            assert np.array_equal(result.data, message)
            assert (result.corrected, result.uncorrectable) == (0, 0)
    assert codec.rate == pytest.approx(10**6 / codec.encoded_length(10**6), rel=1e-4)


@pytest.mark.parametrize("name", ["h1511", "h3126", "h6357"])
def test_long_hamming_codes_have_the_classic_positions(rng, name):
    n, k, *_ = SHAPES[name]
    message = random_bytes(rng, k + 1)
    bits = np.unpackbits(afec.Codec(name).encode(message))
    words, positions = bits[: 9 * n].reshape(9, n), np.arange(1, n + 1)
    assert not np.bitwise_xor.reduce(words * positions, axis=1).any()
    data = words[:, positions & (positions - 1) != 0].ravel()
    assert np.array_equal(data, np.unpackbits(message, count=9 * k))
    assert bits[9 * n :].tolist() == [0]


def test_g2312_is_g2412_without_its_last_parity_bit(rng):
    message = random_bytes(rng, 12)
    extended = np.unpackbits(afec.Codec("g2412").encode(message)).reshape(8, 24)
    assert np.array_equal(
        afec.Codec("g2312").encode(message), np.packbits(np.delete(extended, 11, 1))
    )


@pytest.mark.parametrize("index", range(8))
@pytest.mark.parametrize("name", SHAPES)
def test_corrects_every_pattern_within_half_the_distance(rng, name, index):
    n, k, distance, gap = SHAPES[name]
    codec, message = afec.Codec(name), random_bytes(rng, k)  # eight words
    assert codec.distance == distance
    coded = codec.encode(message)
    start = index * (gap + n) + gap
    for weight in range(1, (distance + 1) // 2):
        result = codec.decode(coded ^ patterns(len(coded), range(start, start + n), weight), k)
        assert (result.data == message).all()
        assert (result.corrected == weight).all()
        assert not result.uncorrectable.any()


@pytest.mark.parametrize("name", [name for name in SHAPES if SHAPES[name][2] % 2 == 0])
def test_flags_every_pattern_of_half_the_distance_and_keeps_the_data(rng, name):
    n, k, distance, gap = SHAPES[name]
    codec = afec.Codec(name)
    coded = codec.encode(random_bytes(rng, k))
    received = coded ^ patterns(len(coded), range(gap, gap + n), distance // 2)
    result = codec.decode(received, k)
    assert (result.uncorrectable == 1).all()
    assert not result.corrected.any()
    data_bits = [2, 4, 5, 6] if name == "h84" else np.arange(gap + n - k, gap + n)
    assert np.array_equal(
        np.unpackbits(result.data, axis=1)[:, :k], np.unpackbits(received, axis=1)[:, data_bits]
    )


@pytest.mark.parametrize("name", ["secded2216", "secded3932", "secded7264"])
def test_a_repair_in_the_unsent_padding_is_a_failure(name):
    codec = afec.Codec(name)
    parity_of_second_byte = codec.encode(b"\x00\x80")[0]
    result = codec.decode(bytes([parity_of_second_byte, 0]), 1)
    assert (result.corrected, result.uncorrectable) == (0, 1)


@pytest.mark.parametrize(
    ("name", "noise"),
    [
        ("h74", "0003"),
        ("h128", "000f"),
        ("h1511", "0001"),
        ("secded2216", "c000"),
        ("secded3932", "8000"),
    ],
)
def test_noise_in_the_padding_is_ignored(name, noise):
    codec = afec.Codec(name)
    received = codec.encode(b"Z") ^ np.frombuffer(bytes.fromhex(noise), np.uint8)
    for result in codec.decode(received, 1), codec.decode_soft(antipodal(received), 1):
        assert (result.data.tobytes(), result.corrected, result.uncorrectable) == (b"Z", 0, 0)


@pytest.mark.parametrize("copies", [3, 5])
def test_repetition_takes_the_majority_of_every_vote(copies):
    votes = np.tile(all_rows(copies), (33, 1))
    ones = votes.sum(axis=1, dtype=int)
    result = afec.Codec(f"rep{copies}").decode(np.packbits(votes.T), len(votes) // 8)
    assert np.array_equal(np.unpackbits(result.data), ones > copies // 2)
    assert result.corrected == np.minimum(ones, copies - ones).sum()


@pytest.mark.parametrize("name", ["h74", "h1511", "h3126", "h6357", "g2312"])
def test_a_perfect_code_counts_the_distance_to_its_answer_on_pure_noise(rng, name):
    codec, n = afec.Codec(name), 700 * SHAPES[name][1]
    received = random_bytes(rng, codec.encoded_length(n))
    result = codec.decode(received, n)
    assert result.corrected == np.unpackbits(codec.encode(result.data) ^ received).sum()
    assert result.uncorrectable == 0
