"""Blocks written in Python live as long as a flowgraph holds them, and no longer."""

import gc
import inspect
import weakref

import numpy as np
import pytest

from gnuradio import afec, blocks, gr
from gnuradio.afec._lifetime import KeptAlive
from gnuradio.gr.gateway import gateway_block

from support import run_flowgraph, run_python

#: A crash would take the tests with it, so this runs in a process of its own.
UNNAMED_BLOCKS = """
import gc, sys, time
from gnuradio import afec, blocks, gr

def file_reader():
    top, sink = gr.top_block(), blocks.vector_sink_c()
    inner = gr.hier_block2("inner", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
    inner.connect(afec.iq_file_source(sys.argv[1]), inner)
    top.connect(inner, sink)
    top.connect(inner, afec.figure_probe("x", 100), blocks.null_sink(4))
    return top, sink

def link(port):
    top, sink = gr.top_block(), blocks.vector_sink_b()
    sender, receiver = afec.framer(lockstep=True), afec.deframer()
    controller = afec.rate_controller()
    top.connect(afec.pattern_source(length=9000), sender, receiver, sink)
    top.msg_connect(receiver, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", sender, "decisions")
    top.msg_connect(receiver, "reports", afec.report_sender(port), "reports")
    return top, sink

listening, listener, heard = gr.top_block(), afec.report_receiver(0), blocks.message_debug()
listening.msg_connect(listener, "reports", heard, "store")
graphs = file_reader(), link(listener.port)
del listener
gc.collect()
listening.start()
for top, sink in graphs:
    top.run()
listening.stop()
listening.wait()
print(*(len(sink.data()) for _, sink in graphs))
"""


@pytest.fixture
def recording(tmp_path):
    np.ones(1000, np.complex64).tofile(tmp_path / "ones.cf32")
    return tmp_path / "ones.cf32"


def test_blocks_that_no_variable_names_work(recording):
    done = run_python("-c", UNNAMED_BLOCKS, recording)
    assert done.returncode == 0, done.stderr
    assert "1000 9000" in done.stdout.splitlines()  # among GNU Radio's log


def test_every_public_block_in_python_is_kept_alive():
    public = [c for name, c in inspect.getmembers(afec, inspect.isclass) if name[0] != "_"]
    in_python = [block for block in public if issubclass(block, gateway_block)]
    assert len(in_python) >= 5
    assert [b for b in in_python if b.to_basic_block is not KeptAlive.to_basic_block] == []


def test_a_block_is_freed_after_its_flowgraph(recording):
    top, source = gr.top_block(), afec.iq_file_source(recording)
    top.connect(source, blocks.null_sink(gr.sizeof_gr_complex))
    source = weakref.ref(source)
    run_flowgraph(top)
    gc.collect()
    assert source().samples == 1000
    del top
    gc.collect()
    assert source() is None


def test_a_dropped_flowgraph_frees_its_port_for_the_next():
    top, listener = gr.top_block(), afec.report_receiver(0)
    top.msg_connect(listener, "reports", blocks.message_debug(), "store")
    port = listener.port
    del top, listener
    assert afec.report_receiver(port).port == port
