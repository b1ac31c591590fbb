"""Release 0.2 knew a matrix by its path. What it stored with matrix.alist is never made again.

matrix-recording-v2.cs8 holds, at 2 samples a symbol and 2,048 symbols a frame, 500 bytes that
count from 0 to 250 over and over, on the lower rung of matrix-plan-v2.json.
matrix-packets-v2.json holds for each code the adaptive encoder's packet of the bytes 0 to 39.
"""

import json
from pathlib import Path

import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import run_app, run_flowgraph

HERE = Path(__file__).parent
PACKETS = json.loads((HERE / "matrix-packets-v2.json").read_text())


@pytest.fixture(autouse=True)
def beside_the_matrix(monkeypatch):
    monkeypatch.chdir(HERE)


@pytest.mark.parametrize(
    "flags", [["--code", "ldpc(alist=matrix.alist)"], ["--plan", "matrix-plan-v2.json"]]
)
def test_the_recording_decodes_whole(tmp_path, flags):
    flags = [*flags, "--sps", 2, "--frame-symbols", 2048, "--output", tmp_path / "out"]
    done = run_app("afec_rx.py", "--in-file", "matrix-recording-v2.cs8", *flags)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out").read_bytes() == bytes(i % 251 for i in range(500))


@pytest.mark.parametrize("code", PACKETS)
def test_a_packet_is_still_read(code):
    top, heard = gr.top_block(), blocks.vector_sink_b()
    start = gr.tag_utils.python_to_tag((0, pmt.intern("len"), pmt.from_long(0), pmt.PMT_F))
    source = blocks.vector_source_b(list(bytes.fromhex(PACKETS[code])), tags=[start])
    top.connect(source, afec.adaptive_decoder(code, "len"), heard)
    run_flowgraph(top)
    assert list(heard.data()) == list(range(40))
