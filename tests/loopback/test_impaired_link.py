"""The adaptive link under impairments. bench/impairments.py runs each alone, for longer."""

import json

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.link import Impairments, Loopback, run_loopback

from support import run_app


def settled(esn0_db, duration_s, **impairments):
    scenario = Loopback(
        fade=fades.awgn(),
        esn0_db=esn0_db,
        duration_s=duration_s,
        impairments=Impairments(**impairments),
    )
    line = run_loopback(scenario).timeline
    late = line.time_s > 10
    return line.frame_loss[late].mean(), line.goodput[late], line.rung[late]


def test_behind_a_tube_the_link_settles_on_what_the_distortion_allows():
    loss, goodput, rung = settled(28, 40, amplifier="saleh")
    assert loss < 0.01
    assert 4.4 < goodput.mean() < 5.5  # without the tube it is 7
    assert np.ptp(rung[rung.size // 3 :]) <= 1  # from 20 s on


def test_the_link_bears_many_impairments_at_once():
    loss, goodput, _ = settled(
        12,
        15,
        carrier_offset_hz=-150e3,
        echoes=[(-10, 1.5)],
        spurs=[(0, -110e3)],
        swap_iq=True,
        iq_imbalance=(1, 5),
    )
    assert (loss, goodput.mean()) == (0, pytest.approx(3, abs=0.4))


def test_the_summary_and_the_json_name_the_remedies():
    flags = "--channel awgn --mode qpsk:long_ldpc(rate=1/2) --duration 2 --json -"
    done = run_app("afec_loopback.py", *f"{flags} --swap-iq --spur 3,40k --echo -8,3".split())
    result = json.loads(done.stdout)
    assert result["impairments"] == {"echoes": [[-8, 3, 0]], "spurs": [[3, 4e4]], "swap_iq": True}
    found = result["remedies"]
    assert (found["iq_swapped"], found["echo_db"]) == (True, pytest.approx(-8, abs=1))
    assert abs(found["spurs"][0]["offset_hz"]) == pytest.approx(40e3, abs=10)
    assert "I/Q swapped, echo -8 dB, 1 spur" in " ".join(done.stderr.split())
    assert "correcting" not in run_app("afec_loopback.py", *flags.split()).stderr


def test_the_delay_of_an_early_echo_leaves_the_last_frame_whole():
    early = Impairments(echoes=[(-20, -8)], clock_offset_ppm=50)
    scenario = Loopback(fade=fades.awgn(), mode="qpsk:v27", duration_s=0.3, impairments=early)
    statistics = run_loopback(scenario).statistics
    assert (statistics.frames, statistics.frames_lost) == (10, 0)
