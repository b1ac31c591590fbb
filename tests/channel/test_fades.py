from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

from gnuradio.afec import fades

SEEDED = {
    "two_state": lambda seed: fades.two_state(seed=seed),
    "rayleigh": lambda seed: fades.rayleigh(seed=seed),
    "rain": lambda seed: fades.rain(seed=seed),
    "storm": lambda seed: fades.rain(storm_db=10, seed=seed),
}


@pytest.mark.parametrize("model", SEEDED)
def test_gain_depends_only_on_the_seed_and_the_time(model, rng):
    times = np.concatenate([np.arange(0, 300, 0.1), 1e9 + np.arange(100)])
    gains = SEEDED[model](1).gain(times)
    fade = SEEDED[model](1)
    assert fade.model == model
    orders = [rng.permutation(len(times)) for _ in range(3)]
    with ThreadPoolExecutor(3) as threads:
        results = threads.map(lambda order: fade.gain(times[order]), orders)
    for order, result in zip(orders, results, strict=True):
        assert np.array_equal(result, gains[order])
    assert fade.gain(times[17]) == gains[17]
    assert not np.allclose(SEEDED[model](2).gain(times), gains)
    np.testing.assert_allclose(fade.attenuation_db(times), -20 * np.log10(abs(gains)), atol=1e-9)


@pytest.mark.parametrize("k_factor", [0, 4])
def test_rayleigh_and_rician_magnitudes(k_factor):
    gain = fades.rayleigh(10, k_factor, seed=3).gain(np.arange(200_000) * 1.37)
    sigma = np.sqrt(0.5 / (k_factor + 1))
    law = stats.rice(np.sqrt(2 * k_factor), scale=sigma)
    shares = np.array([0.001, 0.01, 0.1, 0.5, 0.9, 0.99])
    found = np.mean(abs(gain)[:, None] < law.ppf(shares), axis=0)
    assert np.all(abs(found - shares) < 4 * np.sqrt(shares * (1 - shares) / gain.size))
    assert np.mean(abs(gain) ** 2) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("k_factor", [0, 4])
def test_rayleigh_and_rician_autocorrelation(k_factor):
    step_s, lags = 0.013, np.arange(40)
    gain = fades.rayleigh(10, k_factor, seed=4).gain(np.arange(200_000) * step_s)
    found = [np.vdot(gain[: gain.size - lag], gain[lag:]) / gain.size for lag in lags]
    clarke = special.j0(2 * np.pi * 10 * lags * step_s)
    np.testing.assert_allclose(found, (k_factor + clarke) / (k_factor + 1), atol=0.025)


def test_two_state_stays_are_exponential():
    step_s = 0.005
    depth = fades.two_state(9, 3, 1, seed=5).attenuation_db(np.arange(0, 12_000, step_s))
    assert set(depth.round(9)) == {0, 9}
    assert depth[0] == 0
    stays = np.diff(np.flatnonzero(np.diff(depth))) * step_s
    for found, mean in ((stays[0::2], 1), (stays[1::2], 3)):
        assert stats.kstest(found, "expon", (0, mean)).pvalue > 1e-3
    assert abs(np.corrcoef(stays[:-1:2], stays[1::2])[0, 1]) < 0.06


def test_a_trace_is_straight_in_db_starts_at_zero_and_holds_its_end():
    fade = fades.trace([100, 102, 102, 106], [1, 5, 20, 12])
    assert fade.duration_s == 6
    found = fade.attenuation_db([[-1, 0, 1], [2, 5, 1e6]])
    np.testing.assert_allclose(found, [[1, 1, 3], [20, 14, 12]])
    assert fades.awgn().duration_s is None


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fades.two_state(depth_db=-1), "depth_db"),
        (lambda: fades.two_state(mean_fade_s=0), "mean_fade_s"),
        (lambda: fades.rayleigh(doppler_hz=np.inf), "doppler_hz"),
        (lambda: fades.rayleigh(k_factor=-1), "k_factor"),
        (lambda: fades.rain(storm_db=5, storm_s=0), "storm_s"),
        (lambda: fades.rain(scintillation_db=np.nan), "scintillation_db"),
        (lambda: fades.rain(seed=2**64), "seed"),
        (lambda: fades.trace([], []), "one or more"),
        (lambda: fades.trace([0, 1], [0]), "1 for 2"),
        (lambda: fades.trace([0, 2, 1], [0, 0, 0]), "backwards at index 2"),
        (lambda: fades.trace([0, 1], [0, np.nan]), "attenuation_db"),
        (lambda: fades.awgn().gain([0, np.nan]), "times_s"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
