"""A user's own linear code, against brute force and known weight distributions."""

import itertools
import math
import pickle

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, awgn_llrs, random_bytes
from support.block_codes import SHAPES, all_rows, least_cost


def scrambled_generator(rng, n, k):
    """A full-rank matrix that is seldom systematic."""
    mixer = np.tril(rng.integers(0, 2, (k, k)), -1) + np.eye(k, dtype=int)
    systematic = np.hstack([np.eye(k, dtype=int), rng.integers(0, 2, (k, n - k))])
    return (mixer @ systematic % 2)[:, rng.permutation(n)]


@pytest.mark.parametrize(("n", "k"), [(n, k) for n in (2, 5, 8, 11) for k in range(1, n)])
def test_small_codes_agree_with_brute_force(rng, n, k):
    generator = scrambled_generator(rng, n, k)
    code, words = afec.LinearCode(generator=generator), all_rows(n)
    codewords = all_rows(k) @ generator % 2
    weights = codewords.sum(axis=1)
    assert (code.n, code.k, code.distance) == (n, k, weights[1:].min())
    assert code.weight_distribution == np.bincount(weights, minlength=n + 1).tolist()
    assert afec.LinearCode(parity=code.parity).weight_distribution == code.weight_distribution
    from_check = all_rows(k) @ afec.LinearCode(check=code.check).generator % 2
    assert set(map(tuple, from_check)) == set(map(tuple, codewords))

    syndromes = words @ code.check.T % 2 @ 2 ** np.arange(n - k)[::-1]
    for syndrome, leader in enumerate(code.syndrome_table):
        assert code.syndrome(leader) == syndrome
        assert leader.sum() == words[syndromes == syndrome].sum(axis=1).min()

    for word in words[rng.integers(2**n, size=20)]:
        result, distances = code.decode(word), (codewords != word).sum(axis=1)
        assert result.uncorrectable == (2 * distances.min() >= code.distance)
        if not result.uncorrectable:
            assert np.array_equal(result.message, all_rows(k)[distances.argmin()])
            assert np.array_equal(code.encode(result.message), word ^ result.error)


@pytest.mark.parametrize(
    ("n", "k"),
    [(2, 1), (3, 2), (6, 3), (8, 4), (9, 8), (17, 1), (20, 9), (65, 57), (127, 118), (128, 127)],
)
def test_the_codec_of_any_shape_encodes_and_decodes(rng, n, k):
    code = afec.LinearCode(generator=scrambled_generator(rng, n, k))
    codec, length = afec.Codec(code.code), k * (1 if n - k > 12 else 10 if n - k > 8 else 300)
    message = random_bytes(rng, length)
    coded = codec.encode(message)
    words = np.unpackbits(message).reshape(-1, k) @ code.generator % 2
    assert np.array_equal(coded, np.packbits(words))

    llr = awgn_llrs(rng, coded, length, 4.0).reshape(-1, n)
    hard, singles = codec.decode(np.packbits(llr > 0), length), [*map(code.decode, llr > 0)]
    assert np.array_equal(hard.data, np.packbits([one.message for one in singles]))
    assert hard.corrected == sum(one.error.sum() for one in singles)
    assert hard.uncorrectable == sum(one.uncorrectable for one in singles)

    soft = codec.decode_soft(llr.ravel(), length)
    wrong = np.unpackbits(codec.encode(soft.data)).reshape(-1, n) != (llr > 0)
    assert (abs(llr) * wrong).sum(axis=1) == pytest.approx(least_cost(code.check, llr), rel=1e-5)

    for short in range(1, 20):
        coded = codec.encode(np.resize(message, short))
        for result in codec.decode(coded, short), codec.decode_soft(antipodal(coded), short):
            assert np.array_equal(result.data, np.resize(message, short))
            assert result.corrected == 0


def test_the_three_matrices_of_a_systematic_code():
    parity = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    generator, check = np.hstack([parity, np.eye(3)]), np.hstack([np.eye(3), np.transpose(parity)])
    for given in {"parity": parity}, {"generator": generator}, {"check": check}:
        code = pickle.loads(pickle.dumps(afec.LinearCode(**given)))
        assert code.parity.tolist() == parity
        assert np.array_equal(code.generator, generator)
        assert np.array_equal(code.check, check)
    assert afec.Codec("Linear( parity = 110/011/101 )").name == "linear(parity=110/011/101)"


@pytest.mark.parametrize("name", SHAPES)
def test_a_built_in_code_has_its_codecs_matrices(rng, name):
    n, k, distance, gap = SHAPES[name]
    code, message = afec.LinearCode(name.upper()), random_bytes(rng, k)
    assert (code.code, code.n, code.k, code.distance) == (name, n, k, distance)
    sent = np.unpackbits(afec.Codec(name).encode(message))[gap : gap + n]
    assert np.array_equal(code.encode(np.unpackbits(message)[:k]), sent)
    assert not (code.generator @ code.check.T % 2).any()


def test_known_weight_distributions():
    golay = afec.LinearCode("LIQUID_FEC_GOLAY2412").weight_distribution
    assert golay[::4] == [1, 0, 759, 2576, 759, 0, 1]
    assert afec.LinearCode("rep5").weight_distribution == [1, 0, 0, 0, 0, 1]
    even = afec.LinearCode(check=[[1] * 128]).weight_distribution
    assert even == [0 if w % 2 else math.comb(128, w) for w in range(129)]

    hamming = afec.LinearCode(check=all_rows(7)[1:].T).weight_distribution
    for w in range(1, 127):  # the spheres of a perfect code cover every word of weight w
        covered = (w + 1) * hamming[w + 1] + hamming[w] + (128 - w) * hamming[w - 1]
        assert covered == math.comb(127, w)


def test_the_largest_code_repairs_errors(rng):
    heavy = [row for row in rng.integers(0, 2, (400, 16)) if row.sum() % 2]
    codec = afec.Codec(afec.LinearCode(parity=np.unique(heavy, axis=0)[-112:]).code)
    message = random_bytes(rng, 27)
    llr = antipodal(codec.encode(message))
    llr[::128] *= -1
    for result in codec.decode(np.packbits(llr > 0), 27), codec.decode_soft(llr, 27):
        assert np.array_equal(result.data, message)
        assert result.corrected == 2


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("linear", "give one of"),
        ("linear(parity=1,check=11)", "give one of"),
        ("linear(matrix=11)", "no option 'matrix'"),
        ("linear(generator=110/01)", "rows of 3 and of 2"),
        ("linear(generator=120)", "only 0 and 1"),
        ("linear(generator=/)", "empty"),
        ("linear(generator=10/01)", "fewer rows than columns"),
        ("linear(check=1/1/1)", "fewer rows than columns"),
        ("linear(generator=1100/0110/1010)", "row 3 is zero or a sum"),
        ("linear(check=000)", "row 1 is zero or a sum"),
        (f"linear(check={'1' * 129})", "n = 129 and k = 128, over the limit"),
        (f"linear(parity={'1' * 17})", "n = 18 and k = 1, over the limit"),
    ],
)
def test_a_bad_matrix_is_named(code, cause):
    for make in afec.Codec, afec.LinearCode:
        with pytest.raises(ValueError, match=cause):
            make(code)


def test_bad_arguments_are_named():
    for name in "none", "golay2x", "h74+h84", "":
        with pytest.raises(ValueError, match="not a short binary block code"):
            afec.LinearCode(name)
    matrices = [[1, 2]], [[0.5, 1]], [[np.nan]], [1, 0], [[1, 0], [1]], [["1", "1"]], "11"
    for key, matrix in itertools.product(["generator", "parity", "check"], matrices):
        with pytest.raises(ValueError, match=f"{key} must"):
            afec.LinearCode(**{key: matrix})
    with pytest.raises(ValueError, match="give one of"):
        afec.LinearCode()
    with pytest.raises(ValueError, match="7 bits, not 4"):
        afec.LinearCode("h74").decode([1, 0, 1, 1])
