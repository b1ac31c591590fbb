"""The block codes' soft decoders are maximum-likelihood, on any LLRs."""

import numpy as np
import pytest

from gnuradio import afec

from support import ROOT, antipodal, awgn_llrs, random_bytes, run_python
from support.block_codes import NAMES, SHAPES, all_rows, least_cost


def overruled(codec, llr, data):
    """Where the encoding of `data` contradicts the signs of `llr`."""
    return np.unpackbits(codec.encode(data), axis=-1) != (llr > 0)


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("name", [name for name in NAMES if name != "golay2x"])
def test_picks_the_best_of_all_short_messages(rng, name, n):
    codec = afec.Codec(name)
    messages = np.packbits(all_rows(8 * n), axis=1)
    coded = codec.encode(messages)
    llr = awgn_llrs(rng, coded[rng.integers(len(coded), size=60)], n, 1.0)
    best = (llr.astype(float) @ antipodal(coded).T).argmax(axis=1)
    assert np.array_equal(codec.decode_soft(llr, n).data, messages[best])


@pytest.mark.parametrize("ebn0_db", [-10, 2, 4])
@pytest.mark.parametrize("name", SHAPES)
def test_every_word_of_a_long_message_is_the_likeliest(rng, name, ebn0_db):
    n, k, _, gap = SHAPES[name]
    codec, length = afec.Codec(name), k * (30 if name.startswith("g") else 100)
    llr = awgn_llrs(rng, codec.encode(random_bytes(rng, length)), length, ebn0_db)
    result = codec.decode_soft(llr, length)
    wrong = overruled(codec, llr, result.data).reshape(-1, gap + n)[:, gap:]
    words = llr.reshape(-1, gap + n)[:, gap:]
    best = least_cost(afec.LinearCode(name).check, words)
    assert (abs(words) * wrong).sum(axis=1) == pytest.approx(best, rel=1e-5)
    assert (result.corrected, result.uncorrectable) == (wrong.sum(), 0)


@pytest.mark.parametrize("name", NAMES)
def test_the_size_of_the_llrs_does_not_matter(rng, name):
    codec, n = afec.Codec(name), 5000
    llr = awgn_llrs(rng, codec.encode(random_bytes(rng, n)), n, 3.0)
    expected = codec.decode_soft(llr, n)
    for scale in 2.0**-60, 2.0**-10, 2.0**20, 2.0**60:
        result = codec.decode_soft(llr * np.float32(scale), n)
        assert np.array_equal(result.data, expected.data)
        assert result.corrected == expected.corrected


@pytest.mark.parametrize("name", NAMES[1:])
def test_infinity_saturates_and_nan_erases(rng, name):
    codec, n = afec.Codec(name), 301
    message = random_bytes(rng, n)
    llr = antipodal(codec.encode(message)) * np.inf
    llr[2::150] = np.nan
    llr[3::150] = np.sign(llr[3::150]) * -1e-3
    assert np.array_equal(codec.decode_soft(llr, n).data, message)

    noisy = awgn_llrs(rng, codec.encode(message), n, 2.0)
    holes = rng.random(noisy.shape) < 0.1
    as_nan, as_zero = (codec.decode_soft(np.where(holes, x, noisy), n) for x in (np.nan, 0))
    assert np.array_equal(as_nan.data, as_zero.data)
    assert as_nan.corrected == as_zero.corrected


@pytest.mark.parametrize("name", SHAPES)
def test_a_wrong_infinity_is_outvoted_by_right_ones(rng, name):
    codec, message = afec.Codec(name), random_bytes(rng, 101)
    llr = antipodal(codec.encode(message)) * np.inf
    llr[2::144] *= -1
    assert np.array_equal(codec.decode_soft(llr, 101).data, message)


def test_golay_fills_seven_erased_bits(rng):
    codec, message = afec.Codec("g2412"), random_bytes(rng, 900)
    llr = antipodal(codec.encode(message)).reshape(-1, 24)
    np.put_along_axis(llr, rng.random(llr.shape).argsort()[:, :7], np.nan, axis=1)
    assert np.array_equal(codec.decode_soft(llr.ravel(), 900).data, message)


DIGEST = """
import hashlib
import numpy as np
from gnuradio import afec
from support import awgn_llrs, random_bytes
from support.block_codes import NAMES

rng = np.random.default_rng(7)
wide = afec.LinearCode(parity=rng.integers(0, 2, (117, 10))).code
for code in [*NAMES, wide]:
    codec, digest = afec.Codec(code), hashlib.sha256()
    for n in 1, 35, 4999:
        coded = codec.encode(random_bytes(rng, n))
        llr = awgn_llrs(rng, coded, n, 3.0)
        odd = rng.choice([np.nan, np.inf, -np.inf, 0, 1e-42, 3e38, -1e6], llr.size)
        results = [codec.decode(np.packbits(llr > 0), n)]
        for values in llr, np.sign(llr), np.where(rng.random(llr.size) < 0.1, odd, llr):
            results.append(codec.decode_soft(values, n))
        digest.update(coded)
        for result in results:
            digest.update(result.data)
            digest.update(f"{result.corrected} {result.uncorrectable}".encode())
    print(code[:10], digest.hexdigest())
"""


def test_every_target_gives_the_same_bytes_and_counts():
    outputs = []
    for target in afec.simd_targets():
        run = run_python("-c", DIGEST, env={"AFEC_SIMD_TARGET": target}, cwd=ROOT / "tests")
        assert run.returncode == 0, run.stderr
        outputs.append(run.stdout.splitlines())
        assert outputs[-1] == outputs[0], target
    assert len(outputs[0]) == len(NAMES) + 1
