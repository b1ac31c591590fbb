import numpy as np
import pytest
from scipy import signal, stats

from gnuradio.afec import fades

import support


def log_normal_curve(m, sigma, offset_db):
    percent = np.geomspace(3, 0.003, 12)
    return fades.Exceedance(np.exp(m + sigma * stats.norm.isf(percent / 100)) - offset_db, percent)


def test_the_fit_recovers_a_known_model():
    assert log_normal_curve(-2, 1.2, 0.5).lognormal() == pytest.approx((-2, 1.2, 0.5), rel=0.05)


@pytest.mark.parametrize("site", ["default", "offset", "alphasat"])
def test_rain_reproduces_its_exceedance_curve(site):
    if site == "alphasat":
        curve = fades.read_exceedance(support.reference("alphasat_19.7ghz_exceedance.csv"))
    else:
        curve = fades.Exceedance() if site == "default" else log_normal_curve(-2, 1.2, 0.5)
    # Samples 4.5 hours apart are nearly independent. These span 500 years.
    times_s = np.arange(1_000_000) * 16_384.0
    depth = fades.rain(curve, scintillation_db=0, seed=1).attenuation_db(times_s)
    percent = np.array([3, 1, 0.3, 0.1, 0.03, 0.01])
    given = np.interp(-np.log(percent), -np.log(curve.percent), curve.attenuation_db)
    if site == "default":
        percent, given = np.array(curve.percent[:4]), curve.attenuation_db[:4]
    np.testing.assert_allclose(np.percentile(depth, 100 - percent), given, rtol=0.12)


@pytest.mark.parametrize("lag_s", [100, 1000, 5000, 20_000])
def test_the_process_behind_rain_forgets_at_2e_4_per_second(lag_s, rng):
    curve = log_normal_curve(0, 0.5, 0)
    rain, times_s = fades.rain(curve, scintillation_db=0, seed=2), rng.uniform(0, 1e10, 8000)
    now, later = (np.log(rain.attenuation_db(t)) / 0.5 for t in (times_s, times_s + lag_s))
    assert now.var() == pytest.approx(1, rel=0.06)
    assert np.var(later - now) / 2 == pytest.approx(1 - np.exp(-2e-4 * lag_s), rel=0.08)


def test_rain_is_smooth_within_a_second():
    rain = fades.rain(log_normal_curve(2, 0.5, 0), scintillation_db=0, seed=3)
    depth = rain.attenuation_db(np.arange(0, 2000, 0.1))
    # Ten times the interval gives a smooth curve ten times the change, and a random walk 3.2.
    assert np.std(depth[10:] - depth[:-10]) / np.std(np.diff(depth)) > 9.5


def scintillation(times_s, **settings):
    """What scintillation adds, and the rain beneath it."""
    rain = fades.rain(scintillation_db=0, **settings).attenuation_db(times_s)
    return fades.rain(scintillation_db=0.2, **settings).attenuation_db(times_s) - rain, rain


def test_scintillation_is_flat_and_then_falls_by_eight_thirds():
    flicker, _ = scintillation(np.arange(400_000) / 10, storm_db=0, seed=4)
    assert flicker.std() == pytest.approx(0.2, rel=0.03)
    f, power = signal.welch(flicker, fs=10, nperseg=4096, detrend=False)
    flat = power[(f > 0) & (f < 0.015)].mean()
    assert power[abs(f - 0.025) < 0.01].mean() / flat == pytest.approx(0.93, abs=0.1)
    assert power[abs(f - 0.1) < 0.01].mean() / flat == pytest.approx(2 ** (-4 / 3), rel=0.15)
    steep = (f > 0.5) & (f < 2)
    slope = np.polyfit(np.log(f[steep]), np.log(power[steep]), 1)[0]
    assert slope == pytest.approx(-8 / 3, abs=0.1)


def test_scintillation_grows_as_rain_to_the_five_twelfths():
    flicker, rain = scintillation(np.arange(0, 2e5, 2), storm_db=20, storm_s=2e5, seed=5)
    for least, most in ((0, 1), (2, 5), (8, 20)):
        band = (rain >= least) & (rain < most)
        expected = 0.2 * np.sqrt(np.mean(np.maximum(rain[band], 1) ** (5 / 6)))
        assert flicker[band].std() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(("storm_s", "most_db_per_s"), [(80, 1), (300, 0.5)])
def test_a_storm_reaches_its_depth_and_clears(storm_s, most_db_per_s):
    times_s = np.arange(0, storm_s + 20, 0.25)
    storms = [
        fades.rain(storm_db=16, storm_s=storm_s, scintillation_db=0, seed=s) for s in range(40)
    ]
    depth = np.array([storm.attenuation_db(times_s) for storm in storms])
    assert storms[0].duration_s == storm_s
    np.testing.assert_allclose(depth.max(axis=1), 16, atol=0.02)
    assert np.all(abs(times_s[depth.argmax(axis=1)] / storm_s - 0.5) < 0.2)
    assert depth[:, (times_s == 0) | (times_s >= storm_s)].max() < 0.2
    assert np.percentile(abs(np.diff(depth)) * 4, 98) < most_db_per_s
    assert depth[:, times_s == storm_s / 4].std() > 0.5


def test_a_curve_passes_through_its_points_and_goes_on_beyond_them():
    curve = fades.Exceedance([10, 1, 3], [0.01, 1, 0.2])
    np.testing.assert_allclose(curve.percent_exceeding([1, 3, 10]), [1, 0.2, 0.01])
    depth = np.array([0.2, 2, 40])
    percent = curve.percent_exceeding(depth)
    assert percent[0] > 1 > percent[1] > 0.01 > percent[2] > 0
    np.testing.assert_allclose(curve.exceeded_db(percent), depth)


@pytest.mark.parametrize(
    ("depth", "percent", "cause"),
    [
        ([1, 2], [1], "one length"),
        ([1, 2], [1, 2], "more often"),
        ([1, np.nan], [2, 1], "300 dB"),
        ([1, 2], [200, 1], "0 to 100"),
        ([0, 2], [50, 1], "two different points"),
    ],
)
def test_an_impossible_curve_is_refused(depth, percent, cause):
    with pytest.raises(ValueError, match=cause):
        fades.Exceedance(depth, percent)
