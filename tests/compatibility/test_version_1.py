"""What was released keeps working. The files beside this one are never made again.

recording-v1.cs8 holds, at 2 samples a symbol and 2,048 symbols a frame, one stream whose
bytes count from 0 to 250 over and over, with a frame on each registered code in turn.
"""

import json
import subprocess
from pathlib import Path

from gnuradio import afec

from support import interface, run_app

HERE = Path(__file__).parent
RECORDED_BYTES = 12_125


def test_no_public_name_has_gone_and_each_new_one_is_pinned():
    current, pinned = interface.current(), interface.pinned()
    assert sorted(pinned - current) == []
    assert sorted(current - pinned) == [], interface.__doc__


def test_the_recording_decodes_whole(tmp_path):
    flags = ["--sps", 2, "--frame-symbols", 2048, "--output", tmp_path / "out"]
    flags += ["--code", "rs(n=60,k=50)+conv(k=5,polys=0o23/0o35)"]
    done = run_app("afec_rx.py", "--in-file", HERE / "recording-v1.cs8", *flags)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out").read_bytes() == bytes(i % 251 for i in range(RECORDED_BYTES))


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
