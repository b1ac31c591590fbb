"""Each example compiles with grcc, and those that need no radio run."""

import json
import math
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import yaml
from matplotlib import image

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
    assert example.name in (ROOT / "docs/guides/2-adaptive-link.md").read_text()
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
    clear, faded, held, outage = json.loads(said.splitlines()[-1]).values()

    rungs = {rung.name: rung for rung in control.Ladder()}
    for shown in (clear, faded):
        assert shown["estimated"] == pytest.approx(shown["true"], abs=0.7)
        assert shown["predicted"] == pytest.approx(shown["true"], abs=3)
        assert rungs[shown["rung"]].threshold_db < shown["true"]
        assert (shown["decoded"], shown["loss"], shown["lock"]) == (0, 0, 1)
    assert clear["goodput"] > 1.5
    assert 0.2 < faded["goodput"] < 1
    assert rungs[faded["rung"]].bits_per_symbol < 1 < rungs[clear["rung"]].bits_per_symbol
    assert clear["true"] - faded["true"] == pytest.approx(faded["fade_db"], abs=3)
    assert faded["reaction_s"] < 1

    assert (held["rung"], held["goodput"]) == ("qpsk:none", 0)
    assert held["channel"] == pytest.approx(q(10 ** (held["true"] / 20)), rel=0.2)

    # The charts reach up to a BER of 1, so anything more is a gap.
    assert (outage["goodput"], outage["loss"], outage["lock"]) == (0, 1, 0)
    assert min(outage["channel"], outage["decoded"]) > 1


def test_the_guides_own_link_shows_its_rung_and_follows_its_slider(compiled, tmp_path):
    script = f"""import os, runpy; from PyQt5 import Qt
application, ticks = Qt.QApplication([]), Qt.QTimer()
window = runpy.run_path({str(compiled / "first_link.py")!r})["first_link"]()
ticks.start(10); window.start()
if hasattr(window, "flowgraph_started"): window.flowgraph_started.set()
for fade_db, modulation in (0, "256nuqam"), (17, "qpsk"):
    window.set_fade_db(fade_db)
    while not window._rung_label_label.text().startswith(modulation):
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)
window.stop(); window.wait(); os._exit(0)"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, timeout=100, check=True)


def through_a_fade(program, folder, rng, fade_s, *codes, packets=2000):
    """The file starts with 200 packets of zeros, on which a modem would lose its timing."""
    np.r_[np.zeros(51_200, np.uint8), random_bytes(rng, 256 * packets)].tofile(folder / "sent")
    driver = ROOT / "tests/grc/drive_fade.py"
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(folder)}
    command = [sys.executable, driver, program, "sent", str(fade_s), *codes]
    said = subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=100)
    runs = list(json.loads(said.splitlines()[-1]).values())
    for run in runs:
        assert run["all_right"]
        assert run["after"]["bits"] == pytest.approx(2048 * run["delivered"], rel=0.01)
        assert run["after"]["errors"] <= 4 * run["lost"]  # the edge of a gap is uncertain
    return runs


def test_adaptive_block_codes_beat_both_fixed_ones_through_a_fade(compiled, tmp_path, rng):
    program = compiled / "adaptive_block_codes.py"
    adaptive, golay, secded = through_a_fade(
        program, tmp_path, rng, 8, "auto", "g2412", "secded7264"
    )
    assert adaptive["missing_keys"] == []
    assert adaptive["delivered"] > 1.1 * golay["delivered"]
    assert adaptive["lost"] < 0.6 * secded["lost"]
    esn0_db = np.interp(np.linspace(0, 4, 400), range(5), [13.5, 13.5, 3.5, 3.5, 13.5])
    theory = np.mean([q(math.sqrt(2 * 10 ** (each / 10))) for each in esn0_db])
    assert golay["ber_before"] == pytest.approx(theory, rel=0.15)


def test_over_ofdm_packets_with_errors_reach_the_decoder(compiled, tmp_path, rng):
    [adaptive] = through_a_fade(compiled / "adaptive_ofdm.py", tmp_path, rng, 4, "auto")
    assert adaptive["corrected"] > 0
    assert adaptive["missing_keys"] == []
    assert adaptive["delivered"] > 5 * adaptive["lost"]
    assert len(adaptive["codes"]) > 1


@pytest.mark.parametrize("example", ["adaptive_block_codes", "adaptive_ofdm"])
def test_in_the_clear_a_file_arrives_from_its_first_packet_to_its_last(
    example, compiled, tmp_path, rng
):
    [run] = through_a_fade(compiled / f"{example}.py", tmp_path, rng, 1000, "h74", packets=20)
    assert (run["delivered"], run["lost"]) == (220, 0)


def test_the_ber_curves_are_drawn(compiled, tmp_path):
    script = f"""import runpy; from PyQt5 import Qt
application = Qt.QApplication([])
window = runpy.run_path({str(compiled / "ber_curves.py")!r})["ber_curves"](most_bits=3e4)
window.show(); window.run(); application.processEvents()
window.grab().save({str(tmp_path / "window.png")!r})
print(*window.curves.errors[:, 6] / window.curves.bits[:, 6].clip(1))"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, timeout=200)
    none, _, _, golay, viterbi, turbo = map(float, said.split())  # at 3 dB
    assert none == pytest.approx(q(math.sqrt(2 * 10**0.3)), rel=0.15)
    assert none > golay > viterbi >= turbo
    picture = image.imread(tmp_path / "window.png")[..., :3]
    rows, _ = np.nonzero((picture == (1, 0, 0)).all(axis=-1))  # Golay's curve is red
    assert len(set(rows)) > len(picture) / 4
