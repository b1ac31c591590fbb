import numpy as np
import pytest
from scipy import stats

from gnuradio import afec

from support import antipodal, awgn_llrs, bit_errors, libfec_rs, liquid, random_bytes

CCSDS = {"poly": 0x187, "first_root": 112, "primitive": 11}

# A code string, its k, and libfec's version of it.
CODES = [
    ("rs8", 223, libfec_rs.Code()),
    ("ccsds_rs", 223, libfec_rs.Code(**CCSDS)),
    ("ccsds_rs_dual", 223, libfec_rs.Code(dual=True)),
    ("rs(k=223,poly=0x187,first_root=112,primitive=11,dual=1)", 223, libfec_rs.Code(dual=True)),
    ("rs(n=204,k=188,first_root=0)", 188, libfec_rs.Code(16, first_root=0)),
    ("rs(n=12,k=9,poly=0x12b,first_root=254,primitive=7)", 9, libfec_rs.Code(3, 0x12B, 254, 7)),
    ("rs(k=155)", 155, libfec_rs.Code(100)),
    ("rs(k=254)", 254, libfec_rs.Code(1)),
    ("rs(k=1)", 1, libfec_rs.Code(254)),
]
each_code = pytest.mark.parametrize(("code", "k", "oracle"), CODES, ids=[c[0] for c in CODES])


def damaged(rng, word, places):
    word = word.copy()
    word[places] ^= rng.integers(1, 256, len(places), dtype=np.uint8)
    return word


def test_rs8_matches_liquids_recorded_output():
    vectors = liquid.vectors()
    codec = afec.Codec("LIQUID_FEC_RS_M8")
    assert codec.name == "rs8"
    for length, expected in vectors["encoded"]["rs8"].items():
        message = bytes.fromhex(vectors["messages"][length])
        assert codec.encode(message).tobytes().hex() == expected
        assert codec.decode(bytes.fromhex(expected), len(message)).data.tobytes() == message


def test_rs8_fills_its_last_block_from_the_one_before(rng):
    message = random_bytes(rng, 448)
    blocks = [message[:150], message[150:300], np.append(message[300:], message[298:300])]
    expected = np.concatenate([libfec_rs.Code().encode(block) for block in blocks])
    assert np.array_equal(afec.Codec("rs8").encode(message), expected)


@each_code
def test_interoperates_with_libfec(rng, code, k, oracle):
    codec = afec.Codec(code)
    assert codec.distance == oracle.parity + 1
    for n in [1, k, *rng.integers(1, k + 1, 20)]:
        message = random_bytes(rng, n)
        ours, theirs = codec.encode(message), oracle.encode(message)
        assert np.array_equal(ours, theirs)

        errors = rng.integers(oracle.parity // 2 + 1)
        received = damaged(rng, theirs, rng.choice(len(theirs), errors, replace=False))
        result = codec.decode(received, n)
        assert np.array_equal(result.data, message)
        assert (result.corrected, result.uncorrectable) == (bit_errors(received, theirs), 0)
        data, count = oracle.decode(received)
        assert np.array_equal(data, message)
        assert count == errors


@each_code
def test_corrects_every_mix_of_errors_and_erasures_up_to_the_bound(rng, code, k, oracle):
    codec = afec.Codec(code)
    for erasures in range(oracle.parity + 1):
        n = rng.integers(1, k + 1)
        message = random_bytes(rng, n)
        sent = codec.encode(message)
        places = rng.permutation(len(sent))[: erasures + (oracle.parity - erasures) // 2]
        erased = np.isin(np.arange(len(sent)), places[:erasures])
        received = damaged(rng, sent, places[erasures // 3 :])  # some erased bytes are right
        llrs = np.where(np.repeat(erased, 8), np.float32("nan"), antipodal(received))

        for result in codec.decode(received, n, erased), codec.decode_soft(llrs, n):
            assert np.array_equal(result.data, message)
            assert result.corrected == bit_errors(received[~erased], sent[~erased])
            assert result.uncorrectable == 0


def test_too_many_erasures_are_a_failure(rng):
    codec = afec.Codec("rs8")
    sent = codec.encode(random_bytes(rng, 100))
    assert codec.decode(sent, 100, np.arange(132) < 33).uncorrectable == 1
    assert codec.decode_soft(np.full(8 * 132, np.nan), 100).uncorrectable == 1


def test_a_failed_word_is_counted_and_left_as_it_came(rng):
    codec = afec.Codec("ccsds_rs")
    message = random_bytes(rng, 446)
    sent = codec.encode(message)
    received = damaged(rng, sent, [*range(17), 300])
    result = codec.decode(received, 446)
    assert result.uncorrectable == 1
    assert result.corrected == bit_errors(received[255:], sent[255:])
    assert np.array_equal(result.data, np.append(received[:223], message[223:]))


def test_a_correction_in_the_padding_is_a_failure(rng):
    codec = afec.Codec("rs8")
    for place in range(123):
        full = np.append(np.zeros(123, np.uint8), random_bytes(rng, 100))
        full[place] = 1 + place
        received = codec.encode(full)[123:]  # one byte from a codeword, and that is not sent
        for result in codec.decode(received, 100), codec.decode_soft(antipodal(received), 100):
            assert (result.corrected, result.uncorrectable) == (0, 1)
            assert np.array_equal(result.data, full[123:])


def test_succeeds_exactly_where_a_codeword_is_within_reach(rng):
    """Against brute force, on random words of a code that is small enough to list."""
    codec = afec.Codec("rs(n=5,k=1)")
    codewords = codec.encode(np.arange(256, dtype=np.uint8)[:, None])
    words = codewords[rng.integers(256, size=2000)]
    words ^= random_bytes(rng, 2000, 5) * (rng.random((2000, 5)) < 0.5)
    distances = (words[:, None] != codewords).sum(axis=2)
    within_reach = distances.min(axis=1) <= 2
    result = codec.decode(words, 1)
    assert np.array_equal(result.uncorrectable == 0, within_reach)
    assert np.array_equal(result.data[within_reach, 0], distances.argmin(axis=1)[within_reach])


@pytest.mark.parametrize("n", [5 * 223, 5 * 100, 503])
def test_interleaving_deals_bytes_to_the_words_in_turn(rng, n):
    message = random_bytes(rng, n)
    sent = afec.Codec("ccsds_rs_dual(depth=5)").encode(message)
    for word in range(5):
        assert np.array_equal(sent[word::5], libfec_rs.Code(dual=True).encode(message[word::5]))


@pytest.mark.parametrize("n", [2, 503, 5 * 223, 2500])
def test_interleaving_corrects_any_burst_of_16_bytes_a_word(rng, n):
    codec = afec.Codec("ccsds_rs(depth=5)")
    message = random_bytes(rng, n)
    sent = codec.encode(message)
    for start in range(0, len(sent) - 80, 13):
        received = damaged(rng, sent, range(start, start + 80))
        assert np.array_equal(codec.decode(received, n).data, message)
        assert np.array_equal(codec.decode_soft(antipodal(received), n).data, message)


@pytest.mark.parametrize("rounded", [False, True])
def test_soft_decoding_repairs_all_that_hard_decoding_does_and_more(rng, rounded):
    codec = afec.Codec("rs8")
    messages = random_bytes(rng, 1000, 223)
    llrs = awgn_llrs(rng, codec.encode(messages), 223, 5.3)
    if rounded:
        llrs = np.round(llrs / 2)  # leaves many zeros
    hard = codec.decode(np.packbits(llrs > 0, axis=1), 223)
    soft = codec.decode_soft(llrs, 223)
    hard_lost, soft_lost = ((result.data != messages).any(axis=1) for result in (hard, soft))
    assert not (soft_lost & ~hard_lost).any()
    assert 0 < soft_lost.sum() < hard_lost.sum()
    assert np.array_equal(soft_lost, soft.uncorrectable > 0)


def test_hard_decoding_follows_the_binomial_curve(rng):
    ebn0_db, frames = 5.5, 3000
    bit = stats.norm.sf(np.sqrt(2 * 223 / 255 * 10 ** (ebn0_db / 10)))
    expected = frames * stats.binom.sf(16, 255, 1 - (1 - bit) ** 8)
    codec = afec.Codec("rs8")
    llrs = awgn_llrs(rng, codec.encode(random_bytes(rng, frames, 223)), 223, ebn0_db)
    lost = codec.decode(np.packbits(llrs > 0, axis=1), 223).uncorrectable.sum()
    assert abs(lost - expected) < 4 * np.sqrt(expected)


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("RS(k=239, poly=285, depth=1)", "rs(n=255,k=239)"),
        ("rs(depth=4,first_root=0,k=188,n=204)", "rs(n=204,k=188,first_root=0,depth=4)"),
        ("ccsds_rs(depth=1)", "ccsds_rs"),
        ("ccsds_rs_dual(depth=8)", "ccsds_rs_dual(depth=8)"),
    ],
)
def test_names_are_canonical(written, name):
    assert afec.Codec(written).name == name


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("rs", "k, the data bytes"),
        ("rs(n=256,k=10)", "256"),
        ("rs(n=20,k=20)", "20"),
        ("rs(k=223,poly=0x11b)", "0x11b is not primitive"),
        ("rs(k=223,poly=0x100)", "0x100 is not primitive"),
        ("rs(k=223,primitive=5)", "shares a factor"),
        ("rs(k=223,dual=1)", "poly=0x187"),
        ("ccsds_rs(depth=0)", "depth"),
        ("rs8(depth=2)", "depth"),
    ],
)
def test_impossible_parameters_are_refused(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)
