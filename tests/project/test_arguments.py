"""Every program takes what people type, and names the nearest flag or choice."""

import re

import pytest

from gnuradio import afec
from gnuradio.afec.cli import study
from gnuradio.afec.cli.air import rx
from gnuradio.afec.cli.loopback import flags as loopback

from support import ROOT, run_app

PARSERS = {"rx": rx._parser, "loopback": loopback.parser, "study": study._parser}


def parse(line):
    program, *words = line.split()
    return PARSERS[program]().parse_args(words)


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("rx --freq 433.9M", "freq", 433.9e6),
        ("rx --freq 915MHz", "freq", 915e6),
        ("rx --freq=2.4ghz", "freq", 2.4e9),
        ("rx --freq 1.1k", "freq", 1100),
        ("rx --samp-rate 1M", "samp_rate", 1e6),
        ("rx --samp-rate 2.048MS/s", "samp_rate", 2.048e6),
        ("rx --symbol-rate 250k", "symbol_rate", 250e3),
        ("rx --symbol-rate 9600Bd", "symbol_rate", 9600),
        ("rx --gain 30dB", "gain", 30),
        ("rx --ppm -20ppm", "ppm", -20),
        ("loopback --carrier-offset -5k", "carrier_offset_hz", -5e3),
        ("loopback --carrier-offset -5e3", "carrier_offset_hz", -5e3),
        ("loopback --esn0 \N{MINUS SIGN}2.5", "esn0", -2.5),
        ("loopback --delay 250ms", "delay", 0.25),
        ("loopback --dwell 2min 5s", "dwell", [120, 5]),
        ("loopback --target-fer 0.1%", "target_fer", 1e-3),
        ("study ber --ebn0 -2:4:1", "ebn0_db", [-2, -1, 0, 1, 2, 3, 4]),
        ("study ber --esn0 -.5,3dB h74", "esn0_db", [-0.5, 3]),
        ("study ber --max-bits 10M", "max_bits", 1e7),
        ("study four-state --delay 0:100ms:50ms", "delays_s", [0, 0.05, 0.1]),
        ("study plan --frequency 19.7GHz", "frequency_ghz", 19.7),
        ("study plan --frequency 19700M", "frequency_ghz", 19.7),
        ("study plan --frequency 19.7", "frequency_ghz", 19.7),
        ("study plan --height 1.2km", "height_m", 1200),
    ],
)
def test_values(line, name, value):
    assert getattr(parse(line), name) == value


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rx --freq 433.9m", "write M for mega"),
        ("rx --freq 915mhz", "write M for mega"),
        ("rx --freq 3dB", "--freq: '3dB' is not a number such as 250e3, 250k or 915MHz"),
        ("rx --freq 433,9M", "is not a number"),
        ("rx --freq 1e999", "is not a number"),
        ("rx --freq 1e99999999999999999999M", "is not a number"),
        ("rx --freq nan", "is not a number"),
        ("rx --gain 1k", "is not a number"),
        ("loopback --duration 5m", "such as 0.25, 250ms or 2min"),
        ("rx --frequency 1M", "unknown flag --frequency (did you mean --freq?)"),
        ("rx --sample-rate=1M", "(did you mean --samp-rate?)"),
        ("rx --samp_rate 1M", "(did you mean --samp-rate?)"),
        ("rx -freq 1M", "(did you mean --freq?)"),
        ("rx --zzz", "unknown flag --zzz (see --help)"),
        ("loopback --channel raleigh", "(did you mean rayleigh?)"),
        ("study ber --ebno 3", "(did you mean --ebn0?)"),
        ("study fourstate", "(did you mean four-state?)"),
    ],
)
def test_refusals(line, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        parse(line)


@pytest.mark.parametrize(
    ("line", "name"),
    [("--mode adaptiv", "adaptive"), ("--ladder defualt", "default"), ("--mode qpks:h74", "qpsk")],
)
def test_the_nearest_name(line, name):
    with pytest.raises(ValueError, match=f"did you mean {name}"):
        loopback.scenario(parse(f"loopback {line}"))


@pytest.mark.parametrize("app", sorted(path.name for path in (ROOT / "apps").glob("*.py")))
def test_version(app):
    done = run_app(app, "--version")
    assert (done.returncode, done.stdout.split()[:2]) == (0, ["gr-afec", afec.__version__])
