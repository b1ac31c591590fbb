import numpy as np
import pytest
from scipy import stats

from gnuradio import afec

import support


def normals(n, seed):
    return afec.add_noise(np.zeros(n, np.float32), 1, seed)


def test_noise_is_normal():
    assert stats.kstest(normals(1_000_000, 1), "norm").pvalue > 1e-3


def test_tails_are_normal_down_to_1e_8():
    levels = stats.norm.isf([1e-4, 1e-5, 1e-6, 1e-7, 1e-8])
    zeros, calls = np.zeros(1 << 16, np.float32), 30_000
    counts = np.zeros(len(levels))
    for seed in range(calls):
        size = np.abs(afec.add_noise(zeros, 1, seed))
        counts += (size[size > levels[0], None] > levels).sum(axis=0)
    expected = 2 * stats.norm.sf(levels) * zeros.size * calls
    assert np.all(np.abs(counts - expected) < 3.5 * np.sqrt(expected))


@pytest.mark.parametrize("power", [1, 2])
def test_values_and_their_squares_are_uncorrelated_at_every_lag(power):
    x = normals(1 << 19, 2).astype(float) ** power
    x = (x - x.mean()) / x.std()
    correlation = np.fft.irfft(np.abs(np.fft.rfft(x)) ** 2) / x.size
    assert np.abs(correlation[1:]).max() < 5.5 / np.sqrt(x.size)


def test_a_seed_repeats_and_its_neighbour_is_independent():
    assert np.array_equal(normals(100_000, 5)[:777], normals(777, 5))
    assert abs(np.corrcoef(normals(100_000, 5), normals(100_000, 6))[0, 1]) < 0.015


def test_complex_noise_shares_the_variance_and_leaves_the_input_alone():
    signal = np.full((100, 1001), 2 - 1j, np.complex64)
    noisy = afec.add_noise(signal, 0.5, seed=3)
    assert (noisy.shape, noisy.dtype) == (signal.shape, np.complex64)
    assert np.all(signal == 2 - 1j)
    assert noisy.mean() == pytest.approx(2 - 1j, abs=0.01)
    assert (noisy.real.var(), noisy.imag.var()) == pytest.approx((0.25, 0.25), rel=0.02)


def test_llrs_have_the_error_rate_and_the_scale_of_bpsk(rng):
    coded = support.random_bytes(rng, 500, 251)
    llr = afec.bpsk_llrs(coded, esn0_db=3, seed=4) * support.antipodal(coded)
    esn0 = 10**0.3
    assert np.mean(llr < 0) == pytest.approx(stats.norm.sf(np.sqrt(2 * esn0)), rel=0.03)
    assert (llr.mean(), llr.var()) == pytest.approx((4 * esn0, 8 * esn0), rel=0.01)


@pytest.mark.parametrize("target", afec.simd_targets())
def test_every_target_gives_the_same_channel(target, tmp_path):
    script = """
import sys, numpy as np
from gnuradio import afec
from gnuradio.afec import fades
from support.channel import through_channel
x = np.exp(1j * np.arange(3001))
models = [(fades.rayleigh(3, seed=1), False), (fades.rayleigh(90), True), (fades.rain(), False)]
result = [through_channel(x, fade, 5, 1e4, coherent=coherent)[0] for fade, coherent in models]
result = np.array([*result, afec.add_noise(x, 1, 7)])
"""
    saved = tmp_path / "result.npy"
    done = support.run_python(
        "-c",
        script + "np.save(sys.argv[1], result)",
        saved,
        env={"AFEC_SIMD_TARGET": target},
        cwd=support.ROOT / "tests",
    )
    assert done.returncode == 0, done.stderr
    here = {}
    exec(script, here)
    np.testing.assert_allclose(np.load(saved), here["result"], atol=2e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: afec.add_noise([0.0], -1, 0), "variance"),
        (lambda: afec.add_noise([0.0], 1, -1), "seed"),
        (lambda: afec.add_noise([0.0], 1, 0.5), "seed"),
        (lambda: afec.bpsk_llrs(b"x", np.nan, 0), "esn0_db"),
    ],
)
def test_bad_settings_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
