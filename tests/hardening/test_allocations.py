"""What a running framer and deframer take from the heap, the scheduler's share included."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from support import run_python

SCRIPT = """
import ctypes, json
from gnuradio import afec, blocks, gr

counters = [ctypes.c_long.in_dll(ctypes.CDLL(None), f"{b}_allocations")
            for b in ("framer", "deframer")]

def count(frames, rung, esn0_db, reports):
    top, framer, deframer = gr.top_block(), afec.framer(rung, frame_limit=frames), afec.deframer()
    noise = blocks.add_cc()
    top.connect(blocks.vector_source_c(
        afec.add_noise([0j] * 10_007, 10 ** (-esn0_db / 10), 1), True), (noise, 1))
    sink = afec.link_sink()
    top.connect(afec.pattern_source(), framer, noise, deframer, blocks.null_sink(1))
    top.connect((deframer, 1), (sink, 0))
    top.connect((framer, 1), (sink, 1))
    if reports:
        top.msg_connect(deframer, "reports", blocks.message_debug(), "store")
    for counter in counters:
        counter.value = 0
    top.run()
    assert deframer.counts().frames_intact == frames
    return [counter.value for counter in counters]

def per_frame(*case):
    _, few, many = (count(frames, *case) for frames in (5, 50, 250))
    return [(b - a) / 200 for a, b in zip(few, many)]

print(json.dumps({
    **{rung: per_frame(rung, 9, False) for rung in ("qpsk:turbo12", "qpsk:v27", "bpsk:g2412")},
    "with reports": per_frame("qpsk:turbo12", 9, True),
}))
"""


@pytest.mark.skipif("AFEC_SANITIZED" in os.environ, reason="the sanitizer owns malloc")
def test_only_messages_allocate(tmp_path):
    counter, source = tmp_path / "counter.so", Path(__file__).with_name("count_allocations.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", counter], check=True, timeout=100)
    done = run_python("-c", SCRIPT, env={"LD_PRELOAD": str(counter)})
    assert done.returncode == 0, done.stderr
    per_frame = json.loads(done.stdout.splitlines()[-1])
    print("allocations per frame, in the framer and in the deframer:", per_frame)

    framer, deframer = per_frame.pop("with reports")
    assert framer < 0.05
    assert 10 < deframer < 100
    assert max(map(max, per_frame.values())) < 0.05
