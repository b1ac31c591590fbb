"""Each example compiles with grcc, and those that need no radio run."""

import json
import math
import re
import subprocess
import sys

import pytest
import yaml

from gnuradio.afec import control

from support import ROOT, random_bytes, run_app, run_python
from support.companion import EXAMPLES

pytestmark = pytest.mark.timeout(300)


def printed(*arguments, **options):
    result = run_python(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def q(x):
    return math.erfc(x / math.sqrt(2)) / 2


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_compiles_and_is_listed(example, compiled):
    compile((compiled / f"{example.stem}.py").read_text(), example.name, "exec")
    assert example.name in (ROOT / "docs" / "first-flowgraph.md").read_text()
    assert not yaml.safe_load(example.read_text())["options"]["parameters"]["author"]
    assert not re.search(r"[ '\"]/[a-z]+/", example.read_text()), "an absolute path"


def test_the_block_codes_lie_within_their_bounds(compiled):
    lines = printed(compiled / "block_codes.py").splitlines()
    ber = {line.split()[0]: float(line.split()[2]) for line in lines}
    ebn0 = 10**0.5

    def mistaken(rate, weight):
        return q(math.sqrt(2 * rate * weight * ebn0))

    hamming = sum(a * w / 7 * mistaken(4 / 7, w) for w, a in {3: 7, 4: 7, 7: 1}.items())
    golay = sum(a * w / 24 * mistaken(1 / 2, w) for w, a in {8: 759, 12: 2576}.items())
    assert 0.6 * hamming < ber["hamming"] < 1.05 * hamming  # union bounds
    assert 0.5 * golay < ber["golay"] < 1.2 * golay
    assert ber["golay"] < ber["secded"] < mistaken(1, 1) / 5


def test_fecapi_corrects_a_channel_that_spoils_a_tenth_of_the_bits(compiled):
    assert printed(compiled / "fecapi.py") == "turbo12: 0 errors in 1024000 bits\n"
    errors, bits = map(int, re.findall(r" (\d+) ", printed(compiled / "fecapi.py", "--code=none")))
    assert errors / bits == pytest.approx(q(math.sqrt(2 * 10**-0.1)), rel=0.02)


def test_the_iq_file_receiver_decodes_the_transmitters_recording(compiled, tmp_path, rng):
    data = random_bytes(rng, 20_000).tobytes()
    (tmp_path / "sent.bin").write_bytes(data)
    sent = run_app("afec_tx.py", "--input", "sent.bin", "--out-file", "signal.cf32", cwd=tmp_path)
    assert sent.returncode == 0, sent.stderr
    said = printed(compiled / "iq_file_receiver.py", cwd=tmp_path)
    assert said == "20000 bytes delivered, 0 lost\n"
    assert (tmp_path / "received.bin").read_bytes() == data


def test_the_dashboard_follows_its_controls(compiled, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    driver = [sys.executable, ROOT / "tests/grc/drive_dashboard.py", compiled / "adaptive_link.py"]
    said = subprocess.check_output(["xvfb-run", "-a", "timeout", "200", *driver], text=True)
    clear, faded, held = json.loads(said.splitlines()[-1]).values()

    rungs = {rung.name: rung for rung in control.Ladder()}
    for shown in (clear, faded):
        assert shown["estimated"] == pytest.approx(shown["true"], abs=0.7)
        assert shown["predicted"] == pytest.approx(shown["true"], abs=3)
        assert rungs[shown["rung"]].threshold_db < shown["true"]
        assert shown["decoded"] == 0
    assert clear["goodput"] > 1.5
    assert 0.2 < faded["goodput"] < 1
    assert rungs[faded["rung"]].bits_per_symbol < 1 < rungs[clear["rung"]].bits_per_symbol
    assert clear["true"] - faded["true"] == pytest.approx(faded["fade_db"], abs=3)
    assert faded["reaction_s"] < 1

    assert (held["rung"], held["goodput"]) == ("qpsk:none", 0)
    assert held["channel"] == pytest.approx(q(10 ** (held["true"] / 20)), rel=0.2)
