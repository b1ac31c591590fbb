"""What release 0.2 sent and stored keeps working. The files beside this one are never made again.

recording-v2.cs8 holds, at 2 samples a symbol and 2,048 symbols a frame, one stream whose bytes
count from 0 to 250 over and over: both LDPC families on each modulation, then some other codes.
frames-v2.json holds for each rung the CRC-32 of one frame's I and Q, in steps of 1/32.
packets-v2.json holds for each code the adaptive encoder's packet of the bytes 0 to 39.
"""

import json
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import run_app, run_flowgraph
from support.frames import build_frame

HERE = Path(__file__).parent
RECORDED_BYTES = 13_429


def stored(name):
    return json.loads((HERE / name).read_text())


def test_the_recording_decodes_whole(tmp_path):
    flags = ["--sps", 2, "--frame-symbols", 2048, "--output", tmp_path / "out"]
    flags += ["--code", "bch(63,45)"]
    done = run_app("afec_rx.py", "--in-file", HERE / "recording-v2.cs8", *flags)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out").read_bytes() == bytes(i % 251 for i in range(RECORDED_BYTES))


def test_a_frame_on_each_rung_is_read():
    payload, released = bytes(range(40)), stored("frames-v2.json")
    frames = afec.FrameCodec(4096, [rung.partition(":")[2] for rung in released])
    for rung, check in released.items():
        name = afec.describe_rung(rung).name
        symbols = build_frame(name, payload, symbols=4096, offset=5, number=7, version=2)
        assert zlib.crc32(np.round(symbols.view("f4") * 32).astype("i1")) == check, rung
        frame = frames.decode(symbols)
        assert (frame.rung, frame.payload, frame.offset, frame.sequence) == (name, payload, 5, 7)


@pytest.mark.parametrize(
    ("code", "packet"), stored("packets-v2.json").items(), ids=lambda x: x[:12]
)
def test_a_packet_is_sent_as_it_was_and_still_read(code, packet):
    top, sent, heard = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_b()
    start = gr.tag_utils.python_to_tag((0, pmt.intern("len"), pmt.from_long(0), pmt.PMT_F))
    top.connect(blocks.vector_source_b(range(40)), afec.adaptive_encoder(code, "len"), sent)
    source = blocks.vector_source_b(list(bytes.fromhex(packet)), tags=[start])
    top.connect(source, afec.adaptive_decoder(code, "len"), heard)
    run_flowgraph(top)
    assert (bytes(sent.data()).hex(), list(heard.data())) == (packet, list(range(40)))


def test_the_plan_loads():
    plan, saved = afec.control.Plan.load(HERE / "plan-v2.json"), stored("plan-v2.json")
    rungs = [(rung["rung"], rung["threshold_db"]) for rung in saved["rungs"]]
    assert [(rung.name, rung.threshold_db) for rung in plan.ladder] == rungs
    assert plan.margin_db == saved["margin_db"]


def test_the_flowgraph_compiles(tmp_path):
    command = ["grcc", "-o", tmp_path, HERE / "flowgraph-v2.grc"]
    subprocess.run(command, check=True, capture_output=True, timeout=100)
    program = (tmp_path / "flowgraph_v2.py").read_text()
    for block in ("adaptive_encoder", "adaptive_decoder", "ber_comparator", "transceiver"):
        assert f"afec.{block}(" in program
