"""What a link buys with its latency, through the whole loop."""

import io

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.control import ControlSettings, Ladder, ReturnPath
from gnuradio.afec.link import Loopback, run_loopback

FRAME_S = 8192 / 250e3


def run(fade=None, source=None, output=None, **settings):
    settings = {"duration_s": None if source else 40, "ideal_sync": True, "seed": 201} | settings
    return run_loopback(
        Loopback(fade=fade or fades.rayleigh(3, seed=201), **settings), source, output
    )


def test_fast_fading_costs_a_third_of_capacity_and_not_nine_tenths():
    plain, usual = run(latency_s=0), run(ideal_sync=False)
    assert usual.goodput > 0.58 * usual.shannon_capacity > 5 * plain.goodput
    assert usual.statistics.frame_loss.value < 5e-3
    assert 0.3 < usual.statistics.delay_p99_s <= 1 + FRAME_S
    assert (plain.statistics.resent_share, plain.statistics.delay_p99_s) == (0, FRAME_S)


@pytest.mark.parametrize("fade", [fades.awgn(), fades.rain(storm_db=10, storm_s=60, seed=201)])
def test_where_latency_buys_nothing_it_is_not_spent(fade):
    plain, usual = (run(fade, latency_s=s, duration_s=60) for s in (0, None))
    assert usual.statistics.delay_p95_s == FRAME_S
    assert usual.goodput > 0.99 * plain.goodput


def test_a_held_rung_is_the_plain_code_unless_it_is_given_a_latency():
    rung = "64nuqam:long_ldpc(rate=5/12)"
    plain, resent = run(mode=rung), run(mode=rung, latency_s=1)
    spread = run(mode=rung, latency_s=1, return_path=ReturnPath(loss=1))
    assert plain.statistics.frame_loss.value > 0.1
    assert max(o.statistics.frame_loss.value for o in (resent, spread)) < 5e-3
    assert (plain.statistics.resent_share, spread.statistics.resent_share) == (0, 0)
    assert (resent.statistics.resent_share > 0, spread.goodput > 2.1) == (True, True)


def test_a_latency_under_the_round_trip_is_spent_on_spreading():
    plain, spread = (run(fades.rayleigh(30, seed=201), latency_s=s) for s in (0, 0.25))
    assert spread.reasons["spreading"] > 0.8
    assert spread.goodput > 1.3 * plain.goodput
    assert spread.statistics.frame_loss.value <= plain.statistics.frame_loss.value + 2e-3
    assert spread.statistics.delay_p99_s <= 0.25 + FRAME_S


@pytest.mark.parametrize("soft", [True, False])
def test_block_codes_gain_too(soft):
    settings = {"ladder": Ladder("block", soft=soft), "esn0_db": 20}
    settings["control"] = ControlSettings(measure="esn0" if soft else "errors")
    plain, usual = (run(latency_s=s, **settings) for s in (0, None))
    assert usual.goodput > 1.2 * plain.goodput or not soft
    assert usual.statistics.frames_lost < plain.statistics.frames_lost / 2


@pytest.mark.parametrize("reliable", [False, True])
@pytest.mark.parametrize("path", [ReturnPath(), ReturnPath(loss=0.3, repeat=0.3, jitter_s=0.4)])
def test_bad_reports_and_a_blackout_deliver_no_wrong_byte(rng, path, reliable):
    times_s = np.arange(0, 30, 0.005)
    depths_db = fades.rayleigh(3, seed=202).attenuation_db(times_s) + 60 * (abs(times_s - 6) < 1.5)
    data, copy = np.frombuffer(rng.bytes(1_000_000), np.uint8), io.BytesIO()
    outcome = run(
        fades.trace(times_s, depths_db), io.BytesIO(data), copy, return_path=path, reliable=reliable
    )

    expected = data.copy()
    for begin, end in outcome.lost_ranges:
        expected[begin:end] = 0
    assert copy.getvalue() == expected.tobytes()
    assert (outcome.bytes_lost == 0) == reliable == (outcome.statistics.frames_lost == 0)
    assert outcome.bytes_lost < 0.3 * data.size
    assert outcome.statistics.payload_bits == pytest.approx(
        8 * (data.size - outcome.bytes_lost), rel=0.01
    )
