"""What was released keeps working. The files beside this one are never made again.

recording-v1.cs8 holds, at 2 samples a symbol and 2,048 symbols a frame, one stream whose
bytes count from 0 to 250 over and over, with a frame on each registered code in turn.
frames-v1.json holds for each rung the CRC-32 of the signs of I and Q in one frame.
"""

import json
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec

from support import run_app
from support.frames import build_frame

HERE = Path(__file__).parent
RECORDED_BYTES = 12_125


def test_the_recording_decodes_whole(tmp_path):
    flags = ["--sps", 2, "--frame-symbols", 2048, "--output", tmp_path / "out"]
    flags += ["--code", "rs(n=60,k=50)+conv(k=5,polys=0o23/0o35)"]
    done = run_app("afec_rx.py", "--in-file", HERE / "recording-v1.cs8", *flags)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out").read_bytes() == bytes(i % 251 for i in range(RECORDED_BYTES))


@pytest.mark.filterwarnings("ignore:.*catastrophic")
def test_a_frame_on_each_rung_is_read():
    own_codes = ["rs(n=60,k=50)+conv(k=5,polys=0o23/0o35)", "h74+interleave(depth=8)"]
    payload, frames = bytes(range(40)), afec.FrameCodec(4096, own_codes)
    for rung, check in json.loads((HERE / "frames-v1.json").read_text()).items():
        name = afec.describe_rung(rung).name
        symbols = build_frame(name, payload, symbols=4096, offset=5, number=7, version=1)
        assert zlib.crc32(np.sign(symbols.view("f4")).astype("i1")) == check, rung
        frame = frames.decode(symbols)
        assert (frame.rung, frame.payload, frame.offset, frame.sequence) == (name, payload, 5, 7)


def test_the_shapers_mean_power_is_still_what_flowgraphs_type():
    assert afec.pulse_shaper().mean_power() == pytest.approx(0.39, abs=0.001)


def test_the_plan_loads_and_runs():
    plan = afec.control.Plan.load(HERE / "plan-v1.json")
    stored = json.loads((HERE / "plan-v1.json").read_text())
    # The study writes further figures beside each rung, for people to read.
    stored["rungs"] = [{k: rung[k] for k in ("rung", "threshold_db")} for rung in stored["rungs"]]
    assert plan.to_dict() == {key: stored[key] for key in plan.to_dict()}
    flags = ["--mode", "adaptive", "--channel", "awgn", "--duration", 2, "--json", "-"]
    result = json.loads(run_app("afec_loopback.py", "--plan", HERE / "plan-v1.json", *flags).stdout)
    assert set(result["rung_share"]) == {plan.ladder[0].name, plan.ladder[-1].name}


def test_the_flowgraph_compiles(tmp_path):
    command = ["grcc", "-o", tmp_path, HERE / "flowgraph-v1.grc"]
    subprocess.run(command, check=True, capture_output=True, timeout=100)
    assert "afec.rate_controller(" in next(tmp_path.glob("*.py")).read_text()
