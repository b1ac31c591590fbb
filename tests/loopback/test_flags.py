"""Each of the loopback's flags reaches its setting."""

import operator
import re
import sys

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.cli import common
from gnuradio.afec.cli.loopback import flags
from gnuradio.afec.cli.loopback.main import main
from gnuradio.afec.link import Impairments, run_loopback
from gnuradio.afec.link.simulation._scenario import samples_per_symbol


def scenario(line):
    return flags.scenario(flags.parser().parse_args(line.split()))


@pytest.mark.parametrize(
    ("line", "setting", "value"),
    [
        ("--hold 1.5", "control.hold_s", 1.5),
        ("--hysteresis 0.7", "control.hysteresis_db", 0.7),
        ("--predictor AR", "control.predictor", "ar"),
        ("--hard --ladder qpsk:h74@9", "control.measure", "errors"),
        ("--hard --ladder qpsk:h74@9", "ladder.soft", False),
        ("--report-repeat 0.3", "return_path.repeat", 0.3),
        ("--report-rate 80", "symbol_rate", 80 * 8192),
        ("--amplifier Rapp --backoff 0", "impairments.backoff_db", 0),
        ("--echo -6,3 --echo -10dB,-1.5,90", "impairments.echoes", ((-6, 3, 0), (-10, -1.5, 90))),
        ("--carrier-offset -100k", "impairments.carrier_offset_hz", -1e5),
        ("--doppler-pass 150kHz", "impairments.doppler_pass", (150e3, 2e3, 60)),
        ("--spur 0,-40k", "impairments.spurs", ((0, -40e3),)),
        ("--bursts 20,0.1ms,10ms", "impairments.bursts", (20, 1e-4, 1e-2)),
        ("--phase-noise 1k:-70,1M:-99", "impairments.phase_noise", ((1e3, -70), (1e6, -99))),
        ("--phase-noise", "impairments", Impairments(phase_noise="dvbs2")),
        ("--swap-iq --iq-imbalance 1,5", "impairments.iq_imbalance", (1, 5)),
    ],
)
def test_settings(line, setting, value):
    assert operator.attrgetter(setting)(scenario(line)) == value


@pytest.mark.parametrize(
    ("line", "fade"),
    [
        ("--channel rayleigh --doppler 3 --k-factor 5 --seed 2", fades.rayleigh(3, 5, 2)),
        ("--channel two-state --dwell 1 2 --depth 7 --seed 2", fades.two_state(7, 1, 2, 2)),
    ],
)
def test_channels(line, fade):
    times_s = np.arange(100) / 3
    assert np.array_equal(scenario(line).fade.attenuation_db(times_s), fade.attenuation_db(times_s))


@pytest.mark.parametrize(
    ("line", "needed"),
    [
        ("--carrier-offset 62.5k", 2),
        ("--carrier-offset -250k", 4),
        ("--carrier-offset 100k --doppler-pass 400k", 6),
        ("--spur 0,300k", 3),
        ("--amplifier saleh", 4),
        ("--amplifier saleh --sps 2", 2),
    ],
)
def test_the_band_grows_to_hold_the_impairments(line, needed):
    assert samples_per_symbol(scenario(line)) == needed


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--carrier-offset 100k --sps 2", "needs a band of"),
        ("--carrier-offset 1G", "needs a band of"),
        ("--swap-iq --ideal-sync", "drop one"),
    ],
)
def test_an_impairment_that_the_samples_cannot_hold_is_refused(line, words):
    with pytest.raises(ValueError, match=words):
        scenario(line)


def test_a_log_of_snr_is_replayed_at_its_own_level(tmp_path, capsys):
    rows = [f"{t},{snr},0" for t, snr in enumerate([11, 11, 11, 4, 8, 11])]
    (tmp_path / "log").write_text("\n".join(["time,snr,packet_loss", *rows]))
    link = scenario(f"--trace {tmp_path}/log --trace-from 2 --trace-to 4")
    assert link.duration_s == 2
    assert link.esn0_db - link.fade.attenuation_db([0, 1, 2]) == pytest.approx([11, 4, 8])
    assert "time from 'time' (s), esn0 from 'snr' (dB)" in capsys.readouterr().err

    flags = "--trace-columns 1 snr --trace-time-unit min --trace-clear-sky 12 --scintillation 0.01"
    link = scenario(f"--trace {tmp_path}/log --esn0 20 {flags}")
    assert (link.esn0_db, link.duration_s) == (20, 300)
    assert 0 < abs(link.fade.attenuation_db(180) - 8) < 0.1


def test_a_long_run_has_a_storm_of_a_length_that_the_model_takes():
    assert scenario("--duration 2e6").duration_s == 2e6


@pytest.mark.parametrize(
    ("flag", "words"),
    [
        ("--storm 2e6", "--storm must"),
        ("--depth 400", "--depth must"),
        ("--scintillation 9", "--scintillation must"),
        ("--duration 2e9", "the duration must"),
        ("--esn0 200", "Es/N0 must"),
        ("--report-loss 2", "loss"),
        ("--echo -6", "not of the form DB,SYMBOLS"),
        ("--spur 40k,0", "'40k' is not a number such as -2.5"),
        ("--backoff 3", "needs --amplifier"),
    ],
)
def test_a_cheap_setting_is_refused_by_its_own_name_before_slow_work(flag, words, monkeypatch):
    monkeypatch.setattr(flags, "read_control_flags", lambda *_: pytest.fail("rungs were measured"))
    with pytest.raises(ValueError, match=words):
        scenario(flag)


@pytest.mark.parametrize("size", [300, 200_000, 5_000_000])
def test_a_file_of_any_size_meets_the_deepest_point_of_an_ordinary_storm(tmp_path, size, capsys):
    (tmp_path / "photo").write_bytes(bytes(size))
    link = scenario(f"--input {tmp_path}/photo --reliable --ideal-sync")
    with (tmp_path / "photo").open("rb") as file:
        outcome = run_loopback(link, file)
    true_db = outcome.timeline.true_esn0_db
    assert (outcome.bytes_lost, true_db.min()) == (0, pytest.approx(16 - 20, abs=0.8))
    assert 120 <= int(re.search(r"into a storm of (\d+) s", capsys.readouterr().err)[1]) < 200


def test_a_transfer_with_no_storm_is_left_as_it_is(tmp_path, capsys):
    (tmp_path / "photo").write_bytes(bytes(300))
    for flag in ("--depth 0", "--channel awgn"):
        link = scenario(f"--input {tmp_path}/photo {flag}")
        assert (link.symbol_rate, link.fade.duration_s) == (250e3, None)
    assert capsys.readouterr().err == ""
    assert scenario(f"--input {tmp_path}/photo --storm-start 0").fade.duration_s == 120


def test_a_terminal_shows_progress(monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys, "argv", ["afec_loopback.py", "--mode", "qpsk:h74", "--duration", "2"])
    assert (common.run(main), "0:00:0" in capsys.readouterr().err) == (0, True)
