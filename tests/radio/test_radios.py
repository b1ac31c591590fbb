"""The two programs, through the real gr-uhd and gr-soapy blocks and a test device."""

import json
import math
import re
import signal

import numpy as np
import pytest

from support.radio import CARRIER_HZ, SAMPLE_RATE

KEY = {"AFEC_KEY": "a key for the tests alone"}
#: Link time passes while a program starts, and on a busy machine much of it.
PATIENT = ("--time-limit", 1e4)
FAST, MIDDLE, STRONG = "qpsk:h6357", "qpsk:turbo12", "bpsk:turbo13"
LADDER = ("--ladder", f"{STRONG},{MIDDLE},{FAST}")

pytestmark = pytest.mark.timeout(400)


def results(tmp_path):
    return json.loads((tmp_path / "rx.json").read_text())


def test_usrp_to_rtl_adapts_through_a_fade_and_survives_either_restarting(air, tmp_path):
    def start_tx():
        return air.start("tx", "usrp", "--listen", *LADDER, env=KEY)

    def start_rx():
        return air.start("rx", "rtl", "--report-to", "--json", "rx.json", env=KEY)

    tx, rx = start_tx(), start_rx()
    for air.esn0_db, rung in [(20, FAST), (6, MIDDLE), (-1, STRONG), (20, FAST)]:
        air.run_until(rx.shows("LOCK", rung))

    rx.kill()
    air.needs_receiver = False
    air.run_until(tx.shows(STRONG))
    air.needs_receiver = True
    rx = start_rx()
    air.run_until(rx.shows("LOCK", FAST))

    tx.kill()
    air.run_until(rx.shows("no lock"))
    tx = start_tx()
    air.run_until(rx.shows("LOCK", FAST))

    rx.process.send_signal(signal.SIGINT)
    air.run_until(rx.ended)
    air.needs_receiver = False
    tx.process.terminate()
    air.run_until(tx.ended)
    assert (rx.status, tx.status) == (0, 130)
    heard = results(tmp_path)
    assert (heard["ended_by"], heard["streams"]) == ("interrupted", 2)
    assert heard["carrier_offset_hz"] == pytest.approx(CARRIER_HZ, abs=20)
    assert heard["esn0_db"] == pytest.approx(20, abs=1)
    assert 0.5 < air.peak <= 0.7


def test_soapy_to_usrp_delivers_a_reliable_file_through_a_blackout(air, rng, tmp_path):
    data = rng.bytes(250_000)
    (tmp_path / "in").write_bytes(data)
    tx = air.start("tx", "soapy", "--input", "in", "--reliable", *PATIENT)
    rx = air.start(
        *("rx", "usrp", "--output", "out", "--reliable", "--json", "rx.json", *PATIENT),
        device=",overflows=3",
    )
    air.run_until(lambda: (tmp_path / "out").exists() and (tmp_path / "out").stat().st_size)
    air.esn0_db = -math.inf
    air.run_for(3)
    air.esn0_db = 20
    air.run_until(lambda: tx.ended() and rx.ended())

    assert (tx.status, rx.status) == (0, 0)
    assert (tmp_path / "out").read_bytes() == data
    assert " again)" in tx.text
    assert "confirmed" in tx.text
    heard = results(tmp_path)
    assert (heard["complete"], heard["ended_by"], heard["overflows"]) == (True, "end_of_stream", 3)


def test_one_way_file_ends_both_programs_and_is_recorded(air, rng, tmp_path):
    data = rng.bytes(20_000)
    (tmp_path / "in").write_bytes(data)
    rx = air.start(
        *("rx", "rtl", "--output", "out", "--json", "rx.json", "--gain", 28, "--ppm", 40),
        *("--record", "air.sigmf-data", "--record-format", "cu8"),
        device=",overflows=4",
    )
    air.run_until(rx.shows("nothing decoded yet", "--freq", "antenna"))
    given = air.settings()
    assert (given["TUNER"], given["agc"], given["rate"]) == ("28", "0", "1000000")
    assert float(given["frequency"]) == pytest.approx(915e6 - 36_600, abs=2)

    air.settling_samples = 100_000
    tx = air.start("tx", "soapy", "--input", "in", "--antenna", "tx/rx")
    air.run_until(rx.ended)
    air.needs_receiver = False
    air.run_until(tx.ended)
    assert (tx.status, rx.status) == (0, 0)
    assert (tmp_path / "out").read_bytes() == data
    assert (air.settings()["PGA"], air.settings()["antenna"]) == ("38", "TX/RX")
    assert air.trailing_zeros > SAMPLE_RATE / 2

    heard = results(tmp_path)
    assert heard["overflows"] == 4
    assert "corrected:" not in rx.text  # a signal that stops is no fault
    assert np.fromfile(tmp_path / "air.sigmf-data", np.uint16).size == heard["samples"]
    metadata = json.loads((tmp_path / "air.sigmf-meta").read_text())
    assert metadata["captures"][0]["core:frequency"] == 915e6


def test_interrupt_keeps_the_bytes_behind_a_gap_even_if_the_radio_has_stopped(air, rng, tmp_path):
    data = rng.bytes(15_000_000)
    (tmp_path / "in").write_bytes(data)
    # No report is sent, so the gap is never filled.
    air.start("tx", "soapy", "--input", "in", "--reliable", "--mode", FAST, *PATIENT)
    rx = air.start("rx", "soapy", "--output", "out", "--json", "rx.json")
    for air.esn0_db, word in [(20, "LOCK"), (-math.inf, "no lock"), (20, "LOCK")]:
        air.run_until(rx.shows(word))
        air.run_for(0.5)
    air.unplug("rx")
    rx.process.send_signal(signal.SIGINT)
    air.run_until(rx.ended)

    assert rx.status == 1
    (begin, end), *_ = results(tmp_path)["lost_ranges"]
    kept = (tmp_path / "out").read_bytes()
    assert kept[: end + 1000] == data[:begin] + bytes(end - begin) + data[end : end + 1000]
    assert f"{begin}-{end - 1}" in rx.text


@pytest.mark.parametrize(
    ("end", "kind", "arguments", "words"),
    [
        ("tx", "usrp", ["--args", "type=b200"], "uhd_find_devices"),
        ("rx", "rtl", ["--args", ""], "soapysdr-module-rtlsdr"),
        ("rx", "rtl", ["--samp-rate", 5e5], "225001 to 300000 or 900001 to 3200000"),
        ("rx", "rtl", ["--gain", 60], "0 to 49.6"),
        ("tx", "usrp", ["--samp-rate", 3e6], "2909090.909"),
        ("rx", "usrp", ["--freq", 915], "70000000 to 6000000000"),
        ("tx", "soapy", ["--samp-rate", 1e5], "250000 to 32000000"),
        ("tx", "plutosdr", ["--freq", "144M"], "not tune to 144 MHz, and says that it is on 2.4"),
        ("rx", "plutosdr", ["--freq", "5.8G"], "325 MHz to 3.8 GHz"),
        ("rx", "rtl", ["--freq", "7.1M"], "direct_samp=2"),
        ("rx", "hackrf", ["--bandwidth", "2M"], "1750000 or 2500000"),
        ("tx", "soapy", ["--antenna", "J7"], "TX/RX, RX2"),
    ],
)
def test_absent_radio_or_bad_setting_is_one_line(air, tmp_path, end, kind, arguments, words):
    program = air.start(end, kind, *arguments, *(["--output", "out"] if end == "rx" else []))
    assert program.process.wait(100) == 2
    # UHD prints a warning of its own as it changes a rate, in its own time, and a blank line.
    (line,) = re.sub(r"(?m)^(.*MULTI_USRP|.*sample rate: ).*\n\n?", "", program.text).splitlines()
    assert words in line
    assert not list(tmp_path.iterdir())
