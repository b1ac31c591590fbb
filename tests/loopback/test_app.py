"""apps/afec_loopback.py as a user runs it."""

import filecmp
import json
import os
import re
import signal
import subprocess
import sys

import pytest

from gnuradio.afec.control import Ladder, Plan

from support import ROOT, run_app, run_python
from support.radio import Program
from support.running import wait_until

BLACKOUT = "time_s,attenuation_db\n0,0\n2,0\n2.01,40\n4,40\n4.01,0\n6,0\n"
#: Runs a script. Its ru_maxrss would start from that of the process that forked it; VmHWM does not.
PRINTING_ITS_STATUS = """
import atexit, runpy, sys
atexit.register(lambda: print(open("/proc/self/status").read()))
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def loopback(*arguments, **options):
    return run_app("afec_loopback.py", *arguments, **options)


@pytest.fixture
def files(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.bin").write_bytes(rng.bytes(300_000))
    (tmp_path / "blackout.csv").write_text(BLACKOUT)
    return tmp_path


def test_the_default_scenario_beats_both_fixed_rungs(files):
    done = loopback("--json", "r.json", "--plot", "r.png")
    result = json.loads((files / "r.json").read_text())
    others = result["comparisons"]
    assert (done.returncode, done.stderr) == (0, "")
    assert all(name in done.stdout for name in ("adaptive", "fastest", "strongest", "oracle"))
    assert result["goodput"] > others["strongest"]["goodput"]
    assert result["frames_lost"] < others["fastest"]["frames_lost"]
    assert result["symbols"] == 8192 * result["frames_sent"]
    assert sum(result["rung_share"].values()) == pytest.approx(1)
    assert {"frames_lost_in_outage", "availability", "residual_ber"} <= set(result)
    assert (files / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("length", [0, 1, 300_000])
@pytest.mark.parametrize("flags", [[], ["--no-reliable", "--channel", "awgn", "--esn0", "20"]])
def test_a_file_arrives_identical(files, length, flags):
    os.truncate("in.bin", length)
    assert loopback("--input", "in.bin", "--output", "out.bin", *flags).returncode == 0
    assert filecmp.cmp("in.bin", "out.bin", shallow=False)


@pytest.mark.timeout(400)
def test_memory_does_not_grow_with_the_file(files, rng):
    def peak_mb(length):
        (files / "in.bin").write_bytes(rng.bytes(length))
        flags = ["--input", "in.bin", "--output", "out.bin", "--channel", "awgn", "--ideal-sync"]
        program = ROOT / "apps/afec_loopback.py"
        done = run_python("-c", PRINTING_ITS_STATUS, program, *flags, timeout_s=300)
        assert done.returncode == 0
        assert filecmp.cmp("in.bin", "out.bin", shallow=False)
        return int(re.search(r"VmHWM:\s*(\d+) kB", done.stdout)[1]) / 1024

    small, large = peak_mb(10**7), peak_mb(10**8)
    assert large < min(300, small + 25)


def test_standard_input_and_output(files):
    data = (files / "in.bin").read_bytes()
    done = loopback("--input", "-", "--output", "-", "--channel", "awgn", input=data, text=False)
    assert (done.returncode, done.stdout == data) == (0, True)
    assert b"All 300,000 bytes arrived" in done.stderr


def test_lost_bytes_are_zeros_listed_by_range(files):
    flags = ["--trace", "blackout.csv", "--no-reliable", "--json", "r.json"]
    done = loopback("--input", "in.bin", "--output", "out.bin", *flags)
    ranges = json.loads((files / "r.json").read_text())["lost_ranges"]
    expected = bytearray((files / "in.bin").read_bytes())
    for begin, end in ranges:
        expected[begin:end] = bytes(end - begin)
    assert (done.returncode, (files / "out.bin").read_bytes() == expected) == (1, True)
    assert f"bytes {ranges[0][0]}-{ranges[0][1] - 1}" in done.stdout


@pytest.mark.parametrize(
    "flags",
    [
        ["--trace", "blackout.csv"],
        ["--trace", "blackout.csv", "--report-loss", "0.5", "--report-jitter", "0.4"],
        ["--channel", "awgn", "--esn0", "11.9", "--mode", "qpsk:none", "--delay", "5"],
        [
            "--channel",
            "rayleigh",
            "--doppler",
            "2",
            "--carrier-offset=-3e4",
            "--clock-offset",
            "80",
        ],
    ],
)
def test_reliable_delivery_repairs_every_loss(files, flags):
    done = loopback("--input", "in.bin", "--output", "out.bin", "--json", "r.json", *flags)
    result = json.loads((files / "r.json").read_text())
    assert (done.returncode, filecmp.cmp("in.bin", "out.bin", shallow=False)) == (0, True)
    assert (result["frames_lost"], result["resent_share"] > 0) == (0, True)
    assert 0 < result["bytes_resent"] < 1.5 * result["bytes_in"]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--esn0", "-20", "--time-limit", "2"], "gave up after 2 s"),
        (["--duration", "2"], "duration"),
    ],
)
def test_an_unfinished_file_keeps_its_length(files, flags, reason):
    done = loopback("--input", "in.bin", "--output", "out.bin", "--channel", "awgn", *flags)
    output = (files / "out.bin").read_bytes()
    assert (done.returncode, len(output), output[-1000:]) == (1, 300_000, bytes(1000))
    assert (files / "in.bin").read_bytes().startswith(output.rstrip(b"\0"))
    assert reason in done.stdout


def test_an_older_file_stays_if_not_one_byte_arrives(files):
    (files / "out.bin").write_text("precious")
    done = loopback("--input", "in.bin", "--output", "out.bin", "--esn0", -20, "--time-limit", 2)
    assert (done.returncode, (files / "out.bin").read_text()) == (1, "precious")
    assert "out.bin is as it was" in done.stdout
    assert not list(files.glob(".*"))


def test_dev_stdout_is_standard_output(files):
    flags = ["--input", "in.bin", "--channel", "awgn", "--ideal-sync"]
    done = loopback(*flags, "--output", "/dev/stdout", text=False)
    assert done.stdout == (files / "in.bin").read_bytes()
    assert json.loads(loopback(*flags, "--json", "/dev/stdout").stdout)["bytes_lost"] == 0


@pytest.mark.parametrize(
    ("flag", "text"),
    [
        ("--trace", BLACKOUT),
        ("--exceedance", "attenuation_db,percent_exceeded\n3,1\n25,0.01\n"),
        ("--plan", json.dumps(Plan(Ladder("khan"), 1).to_dict())),
    ],
    ids=["trace", "exceedance", "plan"],
)
def test_a_dash_reads_standard_input(files, flag, text):
    (files / "given").write_text(text)
    flags = ["--mode", "adaptive", "--ideal-sync", "--duration", 3]
    piped = loopback(*flags, flag, "-", input=text)
    assert (piped.returncode, piped.stdout) == (0, loopback(*flags, flag, "given").stdout)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_partial_file(files, number, request):
    # Under nohup the program would inherit an ignored hang-up, and respect that.
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    request.addfinalizer(lambda: signal.signal(signal.SIGHUP, before))
    program = Program(
        "afec_loopback.py", ["--input", "/dev/zero", "--output", "in.bin"], files / "log"
    )
    try:
        wait_until(lambda: any(path.stat().st_size for path in files.glob(".*")), 100)
        program.process.send_signal(number)
        assert program.process.wait(100) == 130
    finally:
        program.kill()
    assert (list(files.glob(".*")), (files / "in.bin").stat().st_size) == ([], 300_000)


def test_a_seed_gives_the_same_json_on_a_loaded_machine(files):
    flags = ["--input", "in.bin", "--reliable", "--channel", "rayleigh", "--json", "-"]
    flags += ["--carrier-offset", "1234", "--clock-offset", "20", "--report-loss", "0.1"]
    quiet = loopback(*flags, "--seed", "5").stdout
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        loaded = loopback(*flags, "--seed", "5").stdout
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    assert json.loads(loaded) == json.loads(quiet)
    assert (
        json.loads(loopback(*flags, "--seed", "6").stdout)["goodput"]
        != json.loads(quiet)["goodput"]
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--mode qpsk:h75", "unknown code 'h75'"),
        ("--mode fast", "unknown mode 'fast'"),
        ("--ladder 9psk:h74", "unknown rung"),
        ("--input absent.bin", "absent.bin: No such file"),
        ("--input .", "Is a directory"),
        ("--output in.bin", "--output and --input are the same file"),
        ("--output link.bin", "same file"),
        ("--json in.bin", "same file"),
        ("--json out.bin", "same file"),
        ("--json absent/r.json", "no directory"),
        ("--plot r.doc", ".doc"),
        ("--output - --json /dev/stdout", "same file"),
        ("--output /dev/fd/1 --json /dev/stdout", "same file"),
        ("--input - --trace -", "cannot both read standard input"),
        ("--plan - --exceedance /dev/stdin", "cannot both read standard input"),
        ("--margin 1 --target-fer 0.01", "drop it or --margin"),
        ("--ladder bpsk:turbo12(iterations=2),qpsk:turbo12", "decoder options"),
        ("--delay 0.01", "shorter than"),
        ("--delay -1", "the delay must be"),
        ("--duration 0", "the duration must be"),
        ("--esn0 nan", "--esn0"),
        ("--seed -1", "--seed must be"),
        ("--frame-symbols 100", "multiple of 128"),
        ("--symbol-rate 1e5 --report-rate 80", "above the frame rate"),
        ("--channel trace", "needs --trace"),
        ("--channel awgn --doppler 2", "--doppler applies to"),
        ("--trace in.bin", "in.bin"),
        ("--plan in.bin", "not a usable plan"),
    ],
)
def test_bad_input_gets_one_line_and_overwrites_nothing(files, flags, cause):
    (files / "out.bin").write_text("precious")
    (files / "link.bin").symlink_to("in.bin")
    before = {path: path.read_bytes() for path in files.iterdir()}
    done = loopback("--input", "in.bin", "--output", "out.bin", *flags.split())
    assert (done.returncode, done.stderr.count("\n"), done.stdout) == (2, 1, "")
    assert cause in done.stderr
    assert {path: path.read_bytes() for path in files.iterdir()} == before


@pytest.mark.parametrize("flag", ["--output", "--json"])
def test_a_full_disk_is_named_and_is_no_bad_usage(files, flag):
    done = loopback("--input", "in.bin", "--channel", "awgn", "--ideal-sync", flag, "/dev/full")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "/dev/full: No space left" in done.stderr
