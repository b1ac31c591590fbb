"""The planner's model against closed forms, the synthesised rain and the real controller."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from gnuradio.afec import control, fades
from gnuradio.afec.studies.planner._candidates import useful_rungs
from gnuradio.afec.studies.planner._model import Dynamics, LinkModel, Loop, Weather
from gnuradio.afec.studies.planner._search import EXTRA_MARGINS_DB, best_plan

SITE = fades.Exceedance()
DYNAMICS = Dynamics(SITE, scintillation_db=0.1, corner_hz=0.1)


def loop(esn0_db=16.0, delay_s=0.25):
    return Loop(esn0_db, delay_s, hysteresis_db=0.15, hold_s=0.3, symbol_rate=250e3, report_rate=10)


@pytest.fixture(scope="module")
def year():
    return Weather.of_year(DYNAMICS)


def test_a_fixed_rung_in_log_normal_rain_has_the_closed_form_outage():
    rain = stats.lognorm(s=1.4, scale=0.05)
    depths_db = np.array([1.0, 3.0, 9.0])
    weather = Weather.of_year(Dynamics(fades.Exceedance(depths_db, 100 * rain.sf(depths_db)), 0, 1))
    rung = control.Ladder("qpsk:turbo12")[0]
    for depth_db in (0.3, 2, 25):  # before, among and beyond the points
        figures = LinkModel(weather, loop(rung.threshold_db + depth_db)).figures([rung], 0)
        assert figures.outage == pytest.approx(rain.sf(depth_db), rel=2e-3)
        assert figures.unavailable == pytest.approx(figures.outage)
        assert weather.exceeded_db(figures.outage) == pytest.approx(depth_db)


def test_the_year_is_the_sum_of_rain_and_scintillation():
    rng = np.random.default_rng(5)
    rain_db = 0.5 * np.exp(rng.standard_normal(400_000))
    total_db = rng.normal(rain_db, 0.8 * np.maximum(rain_db, 1) ** (5 / 12))
    site = fades.Exceedance(0.5 * np.exp([1, 2]), 100 * stats.norm.sf([1, 2]))
    weather = Weather.of_year(Dynamics(site, 0.8, 0.1))
    for share in (0.99, 0.5, 0.1, 0.01):
        expected_db = np.quantile(total_db, 1 - share)
        assert weather.exceeded_db(share) == pytest.approx(expected_db, rel=0.02)


def test_the_margin_in_a_still_sky_is_a_quantile_of_the_estimate():
    weather = Weather.of_storm(Dynamics(SITE, 0, 0.1), depth_db=0, duration_s=1, seed=0)
    slow = Loop(0.0, 0.0, 0.15, 0.3, symbol_rate=8192, report_rate=10)  # a report each frame
    spread_db = 10 / math.log(10) * math.sqrt(3 / 8192)
    for share in (1e-2, 1e-5):
        margin_db = LinkModel(weather, slow).covering_margin_db(share, floor_db=-5)
        assert margin_db == pytest.approx(spread_db * stats.norm.isf(share) + 0.005, abs=0.006)


@pytest.mark.parametrize("lag_s", [0.35, 2.0, 10.0])
def test_the_dynamics_are_those_of_the_synthesised_rain(lag_s):
    times_s = np.arange(40_000) * 997.0
    pairs = np.c_[times_s, times_s + lag_s].ravel()

    flicker = fades.rain(storm_db=0, storm_s=1, seed=1).attenuation_db(pairs[:8000]).reshape(-1, 2)
    expected_db = 0.1 * math.sqrt(2 - 2 * DYNAMICS.flicker_correlation(lag_s))
    assert np.diff(flicker).std() == pytest.approx(expected_db, rel=0.1)

    rain = fades.rain(scintillation_db=0, seed=2).attenuation_db(pairs).reshape(-1, 2)
    before, after = rain[rain[:, 0] > 0.5].T
    scaled = (after - before) / np.sqrt(DYNAMICS.rain_variance(before, lag_s))
    assert scaled.std() == pytest.approx(1, rel=0.12)


@pytest.mark.parametrize(("delay_s", "margin_db"), [(0.25, 0.1), (1.0, 0.2)])
def test_the_real_controller_is_late_about_as_often_as_predicted(delay_s, margin_db):
    ladder, storm = control.Ladder(), {"storm_db": 19, "storm_s": 1000, "seed": 11}
    times_s, fade = np.arange(0.1, 1000, 0.1), fades.rain(**storm)
    true_db = 16 - fade.attenuation_db(times_s - 0.05)
    errors_db = 10 / math.log(10) * np.sqrt((2 / 10 ** (true_db / 10) + 1) / 25_000)
    readings_db = np.random.default_rng(1).normal(true_db, errors_db)

    policy = control.AdaptivePolicy(ladder, control.ControlSettings(margin_db=margin_db))
    thresholds_db, needed_db = {rung.name: rung.threshold_db for rung in ladder}, []
    for t, esn0_db, error_db in np.c_[times_s, readings_db, errors_db].tolist():
        reading = {"measured_s": t - 0.05, "esn0_db": esn0_db, "esn0_error_db": error_db}
        policy.observe(control.Report(time_s=t, next_time_s=t + 0.1, frames=3, **reading))
        needed_db.append(thresholds_db[policy.decide(t, t + delay_s, t + delay_s + 0.1)[0].rung])
    late = np.mean(16 - fade.attenuation_db(times_s + delay_s + 0.05) < needed_db)

    model = LinkModel(Weather.of_storm(DYNAMICS, *storm.values()), loop(16, delay_s))
    predicted = model.figures(list(ladder), margin_db).unavailable
    assert predicted / 2 < late < predicted * 2


@pytest.mark.parametrize(
    ("esn0_db", "delay_s", "most_rungs", "spare"),
    [(16, 0.25, 3, 5), (8, 2, 4, 1.002), (15, 1, 3, 1.05), (5, 0.5, 2, 1.01), (12, 0.25, 1, 9)],
)
def test_the_search_equals_brute_force(year, esn0_db, delay_s, most_rungs, spare):
    rungs = useful_rungs("bpsk:turbo14,qpsk:turbo13,qpsk:turbo12,qpsk:turbo78,qpsk:h6357,qpsk:none")
    model = LinkModel(year, loop(esn0_db, delay_s))
    budget = spare * model.figures(rungs[:1], 0).outage
    guards_db = {rung.name: model.guarding_margin_db(rung) for rung in rungs}
    tried = [
        model.figures(ladder, margin_db)
        for margin_db in {*EXTRA_MARGINS_DB, *guards_db.values()}
        for size in range(1, most_rungs + 1)
        for ladder in itertools.combinations(rungs, size)
        if all(guards_db[rung.name] <= margin_db for rung in ladder[1:])
    ]
    best = max(figures.goodput for figures in tried if figures.unavailable <= budget)
    assert max(figures.goodput for figures in tried) > best, "the budget should bind"

    found = model.figures(*best_plan(model, rungs, most_rungs, budget, least_margin_db=0))
    assert found.goodput == pytest.approx(best, abs=1e-8)
    assert found.unavailable <= budget
