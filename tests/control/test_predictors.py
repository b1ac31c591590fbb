import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.control import PREDICTORS, BestRecord, LastValue


def errors(name, level_db, rng, rate=10, duration_s=40, ahead_s=0.4):
    """Prediction errors after the first ten seconds, from estimates good to 0.05 dB."""
    predictor, found = PREDICTORS[name](), []
    for time_s in np.arange(0, duration_s, 1 / rate):
        predictor.observe(time_s, level_db(time_s) + 0.05 * rng.standard_normal(), 0.05)
        if time_s >= 10:
            found.append(predictor.predict(time_s + ahead_s) - level_db(time_s + ahead_s))
    return np.array(found)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("name", PREDICTORS)
@pytest.mark.parametrize("rate", [1, 10, 80])
def test_a_steady_channel_is_predicted_steady(rng, name, rate):
    assert rms(errors(name, lambda t: 7.0, rng, rate, duration_s=20)) < 0.15


def test_last_value_lags_a_ramp_and_the_slope_tracker_does_not(rng):
    assert errors("last", lambda t: -0.5 * t, rng).mean() == pytest.approx(0.2, abs=0.01)
    assert rms(errors("kalman", lambda t: -0.5 * t, rng)) < 0.05


def test_the_slope_tracker_does_not_take_a_step_for_a_slope(rng):
    found = errors("kalman", lambda t: 10.0 * (t >= 20), rng)
    assert np.abs(found[101:]).max() < 0.3


@pytest.mark.parametrize("name", ["ar", "subspace"])
@pytest.mark.parametrize("rate", [8, 80])
def test_sinusoids_in_power_are_extended(rng, name, rate):
    def level_db(t):
        return 10 * np.log10(10 + 4 * np.sin(2.1 * t) + 3 * np.cos(5.3 * t))

    assert rms(errors(name, level_db, rng, rate, 25)) < rms(errors("last", level_db, rng)) / 8


@pytest.mark.parametrize("name", ["ar", "subspace"])
def test_slow_rayleigh_fading_is_predicted_better_than_by_the_last_value(rng, name):
    fade = fades.rayleigh(0.5, seed=3)
    typical = {
        n: np.median(np.abs(errors(n, lambda t: -fade.attenuation_db(t), rng)))
        for n in (name, "last")
    }
    assert typical[name] < typical["last"] / 2


@pytest.mark.parametrize("name", PREDICTORS)
def test_times_that_repeat_or_run_backwards_are_survived(rng, name):
    predictor = PREDICTORS[name]()
    for time_s in np.arange(0, 20, 0.1):
        predictor.observe(time_s - rng.choice([0, 0, 0, 0.1, 3]), 7 + 0.05 * rng.normal(), 0.05)
        assert predictor.predict(time_s + 0.3) == pytest.approx(7, abs=1)


def test_auto_follows_whichever_predictor_suits_the_channel(rng):
    fade = fades.rayleigh(0.5, seed=3)
    for level_db, best in [
        (lambda t: -0.5 * t, "kalman"),
        (lambda t: -fade.attenuation_db(t), "ar"),
    ]:
        auto, suited = (np.median(np.abs(errors(n, level_db, rng))) for n in ("auto", best))
        assert auto < 1.3 * suited


def test_a_candidate_without_an_answer_is_passed_over():
    class Lost(LastValue):
        def predict(self, time_s):
            return np.nan

    predictor = BestRecord(Lost, LastValue)
    for time_s in range(3):
        predictor.observe(time_s, 7, 0.05)
        predicted_db = predictor.predict(time_s + 0.5)
    assert predicted_db == 7
