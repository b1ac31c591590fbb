"""Each of the loopback's flags reaches its setting."""

import operator
import sys

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.cli import common
from gnuradio.afec.cli.loopback import flags
from gnuradio.afec.cli.loopback.main import main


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


def test_a_terminal_shows_progress(monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys, "argv", ["afec_loopback.py", "--mode", "qpsk:h74", "--duration", "2"])
    assert (common.run(main), "0:00:0" in capsys.readouterr().err) == (0, True)
