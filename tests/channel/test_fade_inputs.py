"""Fades from the arrays that users have, and fades sent to other processes."""

import copy
import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from gnuradio.afec import fades

SECONDS = np.array([0, 4, 10]).astype("timedelta64[s]")
NOON = datetime(2026, 5, 17, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "times",
    [
        SECONDS.astype("timedelta64[ns]"),
        SECONDS.astype("timedelta64[ms]"),
        np.datetime64("2026-05-17T12:00", "ns") + SECONDS,
        [timedelta(seconds=s) for s in (0, 4, 10)],
        [NOON + timedelta(seconds=s) for s in (0, 4, 10)],
    ],
)
def test_dates_and_durations_keep_their_unit(times):
    fade = fades.trace(times, [0, 2, 8])
    assert fade.duration_s == 10
    assert fade.attenuation_db(SECONDS.astype("timedelta64[ns]")) == pytest.approx([0, 2, 8])


def test_a_fade_is_not_read_at_a_date():
    with pytest.raises(TypeError, match="cannot be dates"):
        fades.awgn().gain(np.datetime64("2026-05-17"))


def test_masked_points_are_missing():
    depth = np.ma.masked_equal([-9999, 1, -9999, 3, 7], -9999)
    fade = fades.trace(np.ma.masked_equal([0, 1, 2, 3, -1], -1), depth)
    assert fade.duration_s == 3
    assert fade.attenuation_db([0, 1, 2, 3, 4]) == pytest.approx([1, 1, 2, 3, 3])
    assert fades.Exceedance(depth, [9, 1, 5, 0.1, 0.01]).attenuation_db == (1, 3, 7)
    with pytest.raises(ValueError, match="every point"):
        fades.trace([0, 1], np.ma.masked_all(2))


def test_scintillation_on_a_trace_grows_with_the_rain():
    times_s = np.arange(20_000.0)
    for rain_db in (0, 10):
        fade = fades.trace([0], [rain_db], scintillation_db=0.2, seed=1)
        depth = fade.attenuation_db(times_s)
        assert depth.mean() == pytest.approx(rain_db, abs=0.05)
        assert depth.std() == pytest.approx(0.2 * max(rain_db, 1) ** (5 / 12), rel=0.05)


def test_a_storm_can_be_joined_late():
    whole, late = (fades.rain(storm_db=9, storm_s=100, start_s=s) for s in (0, 40))
    assert late.duration_s == 60
    assert late.attenuation_db([0, 10]) == pytest.approx(whole.attenuation_db([40, 50]))


@pytest.mark.parametrize(
    "fade",
    [
        fades.awgn(),
        fades.two_state(7, 1, 2, seed=3),
        fades.rayleigh(2, 1, seed=3),
        fades.rain(fades.Exceedance([3, 30], [20, 1]), corner_hz=1, seed=3),
        fades.rain(storm_db=9, storm_s=50, start_s=5, seed=3),
        fades.trace([0, 9, 9, 20], [1, 2, 8, 0], scintillation_db=0.3, seed=3),
    ],
    ids=repr,
)
def test_a_fade_pickles(fade):
    times_s = np.arange(90) / 3
    for twin in (pickle.loads(pickle.dumps(copy.deepcopy(fade))), copy.copy(fade)):
        assert (twin.model, twin.duration_s) == (fade.model, fade.duration_s)
        assert np.array_equal(twin.gain(times_s), fade.gain(times_s))


def test_a_pickle_holds_the_trace_and_not_the_array_it_came_from():
    depth = np.array([1.0, 2.0])
    fade = fades.trace([0, 1], depth)
    depth[:] = 9
    assert pickle.loads(pickle.dumps(fade)).attenuation_db(1) == pytest.approx(2)
