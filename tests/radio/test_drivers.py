"""The habits of real drivers, as the test device imitates them."""

import json
import re
import time
from pathlib import Path

import numpy as np
import pytest

from gnuradio.afec.link.radio import _radio_ends
from gnuradio.afec.link.radio._tuning import _hackrf_stages

from support.running import wait_until

pytestmark = pytest.mark.timeout(400)


def results():
    return json.loads(Path("rx.json").read_text())


@pytest.mark.parametrize(
    ("sink", "device", "queue", "source"),
    [
        ("hackrf", "", 6 << 17, "hackrf"),
        ("lime", "", 100_000, "plutosdr"),
        ("lime", ",plain=1", 4 << 20, "lime"),
    ],
)
def test_a_files_end_leaves_the_drivers_queue(air, rng, sink, device, queue, source):
    data = rng.bytes(20_000)
    Path("in").write_bytes(data)
    air.samples_per_symbol = 8 if sink == "hackrf" else 4
    tx = air.start("tx", sink, "--input", "in", device=device)
    wait_until(lambda: "queue" in air.settings(), 100)
    sending = air.settings()
    rx = air.start("rx", source, "--output", "out", "--json", "rx.json", device=",overflows=2")
    air.run_until(rx.ended)
    air.needs_receiver = False
    air.run_until(tx.ended)

    assert (tx.status, rx.status, Path("out").read_bytes()) == (0, 0, data)
    assert int(sending["queue"]) == queue
    assert "at 250 ksym/s; underflows unknown" in tx.text
    overflows = results()["overflows"], results()["overflows_known"]
    if sink == "hackrf":
        safe = {"rate": "2000000", "bandwidth": "1750000", "AMP": "0"}
        assert sending.items() >= (safe | {"VGA": "20"}).items()
        assert air.settings().items() >= (safe | {"LNA": "16", "VGA": "16"}).items()
        assert "915 MHz, 2 MS/s, filter 1.75 MHz, gain 20 dB (VGA 20, AMP 0)" in tx.text
        assert overflows == (2, True)
    else:
        assert sending["bandwidth"] == "5000000"
        assert (overflows, "overflows unknown" in rx.text) == ((0, False), True)


@pytest.mark.parametrize("transmit", [False, True])
def test_a_hackrfs_amplifier_is_on_only_for_a_gain_that_needs_it(transmit):
    most = {"VGA": 47, "AMP": 14} if transmit else {"LNA": 40, "VGA": 62, "AMP": 14}
    for gain_db in range(sum(most.values()) + 1):
        stages = _hackrf_stages(gain_db, transmit)
        assert all(0 <= stages[name] <= most[name] for name in most)
        assert 0 <= gain_db - sum(stages.values()) <= (not transmit)
        assert stages.get("LNA", 0) % 8 == 0
        assert bool(stages["AMP"]) == (gain_db > sum(most.values()) - 14)


@pytest.mark.parametrize(("end", "kind"), [("tx", "plutosdr"), ("rx", "lime"), ("rx", "usrp")])
def test_a_driver_that_throws_as_it_starts_is_one_line(air, end, kind):
    program = air.start(end, kind, device=",fault=setup")
    assert program.process.wait(100) == 2
    assert "the radio did not start (Unable to create buffer!)" in program.text.splitlines()[-1]


@pytest.mark.parametrize("end", ["tx", "rx"])
def test_sigterm_ends_a_program_whose_driver_hangs_as_it_starts(air, end):
    program = air.start(end, "plutosdr", device=",fault=hang")
    wait_until(lambda: "setup" in air.settings(), 100)
    program.process.terminate()
    assert program.process.wait(20) == 130


def test_a_driver_that_throws_in_mid_stream_ends_its_program(air, rng):
    data = rng.bytes(1_000_000)
    Path("in").write_bytes(data)
    tx = air.start("tx", "plutosdr", "--input", "in", device=",fault=stream")
    rx = air.start("rx", "plutosdr", "--output", "out", device=",fault=stream")
    air.run_until(rx.shows("LOCK", " kB"))
    air.unplug("tx")
    air.unplug("rx")
    for program in (tx, rx):
        assert program.process.wait(15) == 1
        assert "the radio's driver failed (No such device)" in program.text
    kept = Path("out").read_bytes()
    assert (len(kept) > 900, kept) == (True, data[: len(kept)])


def test_a_usrps_underflows_are_counted(air):
    tx = air.start("tx", "usrp", "--duration", 0.5, device=",underflows=2")
    wait_until(lambda: air.settings().get("underflows_left") == "0", 100)
    air.needs_receiver = False
    air.run_until(tx.ended)
    assert "the radio ran dry 2 times" in tx.text
    assert "unknown" not in tx.text


def test_the_advice_changes_when_a_signal_of_another_rate_comes(air):
    rx = air.start("rx", "rtl", "--samp-rate", "250k")
    air.run_until(rx.shows("nothing decoded yet", "no signal"))
    air.start("tx", "plutosdr", "--samp-rate", "250k", "--sps", 5)
    wait_until(lambda: "queue" in air.settings(), 100)
    air.run_until(rx.shows("nothing decoded yet", "use --symbol-rate 50k"))


def test_the_status_names_what_is_being_corrected(air):
    air.carrier_hz, air.channel = 250e3, np.conj
    air.start("tx", "plutosdr")
    air.run_until(air.start("rx", "rtl").shows("LOCK", "+250.00 kHz", "I/Q swapped"))


def test_a_dongle_samples_short_waves_directly(air):
    rx = air.start("rx", "rtl", "--freq", "7.1M", "--duration", 0.1, device=",direct_samp=2")
    air.run_until(rx.ended)
    assert "tuned to 7.1 MHz, 1 MS/s, direct sampling" in rx.text
    assert air.settings().items() >= {"direct_samp": "2", "frequency": "7100000"}.items()


def test_the_loops_delay_is_measured_through_a_long_queue(air):
    ladder = "bpsk:turbo13,qpsk:turbo12,qpsk:h6357"
    tx = air.start("tx", "lime", "--listen", "--ladder", ladder, device=",plain=1")
    air.start("rx", "rtl", "--report-to")
    air.run_until(tx.shows("delay"))
    # The queue alone holds 4.19 s. A busy machine adds what waits in the receiver's buffers.
    assert 4.19 < float(re.search(r"delay (\S+) s", tx.text)[1]) < 8


def test_a_shortfall_of_samples_shows_against_the_clock(monkeypatch):
    for share, shortfall in ((0.6, 0.4), (0.97, 0), (1.0001, 0)):
        pace = _radio_ends.Pace(1e6)
        for now_s in range(10):  # the radio takes 3 s to start
            monkeypatch.setattr(time, "monotonic", lambda now_s=now_s: now_s)
            pace.update(round(max(now_s - 3, 0) * share * 1e6))
            assert now_s > 8 or not pace.shortfall
        assert pace.shortfall == pytest.approx(shortfall)
