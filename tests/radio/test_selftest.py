"""afec_selftest.py, on test devices whose Es/N0 is known."""

import json
import math
import time
from pathlib import Path

import numpy as np
import pytest

from gnuradio.afec.control import Ladder

from support.radio import CARRIER_HZ, SAMPLE_RATE

pytestmark = pytest.mark.timeout(400)


def run(air, *arguments):
    test = air.launch("afec_selftest.py", "--freq", "915M", "--json", "found.json", *arguments)
    air.run_until(test.ended)
    (report,) = Path().glob("afec-selftest-*.txt")
    assert report.read_text() in test.text
    assert max(map(len, report.read_text().splitlines())) <= 80
    assert str(air.folder) not in report.read_text() + Path("found.json").read_text()
    return test, json.loads(Path("found.json").read_text())


def slowly(samples):
    """As on a busy machine: every sample comes, but in three times its own time."""
    time.sleep(3 * len(samples) / SAMPLE_RATE)
    return samples


def test_one_full_duplex_radio_climbs_as_far_as_its_noise_allows(air):
    air.esn0_db, air.channel = 3, slowly
    test, found = run(air, "--sink", "soapy", "--args", air.radio("lime")[1], "--frames", 3)
    ladder, rungs = Ladder(), found["rungs"]
    assert test.status == 0
    assert [rung["rung"] for rung in rungs] == [rung.name for rung in ladder][: len(rungs)]
    assert all(rung["frames"] >= 3 for rung in rungs)
    assert not any(rung["frames_lost"] for rung in rungs if rung["threshold_db"] < 2.7)
    assert (len(rungs) < len(ladder), rungs[-1]["frames_lost"] > 0) == (True, True)
    assert found["fastest_rung"] in [
        rung.name for rung in ladder if abs(rung.threshold_db - 3) < 0.8
    ]
    assert found["esn0_db"] == pytest.approx(3, abs=0.3)
    assert found["carrier_offset_hz"] == pytest.approx(CARRIER_HZ, abs=20)
    assert "overflows unknown" in test.text
    assert "Es/N0 set the limit" in test.text


def test_a_hackrf_and_a_dongle_share_a_sample_rate_and_reach_the_top(air):
    air.samples_per_symbol, air.carrier_hz, air.channel = 8, -500e3, np.conj
    radios = ["--sink", "soapy", "--tx-args", air.radio("hackrf")[1]]
    radios += ["--source", "rtl", "--rx-args", air.radio("rtl")[1], "--rx-gain", 28]
    test, found = run(air, *radios, "--ladder", "hamming", "--frames", 5)
    assert (test.status, found["fastest_rung"], found["advice"]) == (0, "qpsk:h6357", [])
    assert "corrected    carrier -500.0 kHz off centre, I/Q swapped" in test.text
    assert found["transmitter"].startswith("HackRF, 915 MHz, 2 MS/s")
    assert found["receiver"] == "RTL-SDR, 915 MHz, 2 MS/s, filter 2 MHz, gain 28 dB (0 to 49.6)"


def test_with_no_cable_the_report_says_what_to_check(air):
    air.esn0_db = -math.inf
    test, found = run(air, "--sink", "usrp", "--args", air.radio("usrp")[1], "--samp-rate", "250k")
    assert (test.status, found["rungs"], found["cut_short"]) == (1, [], "nothing was decoded")
    assert "antenna" in found["advice"][0]
