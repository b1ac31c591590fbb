"""The blocks on named pipes, against far ends that come, go and stall."""

import contextlib
import os

import numpy as np
import pytest

from gnuradio import blocks, gr
from gnuradio.afec.link.network._pipes import PipeSink, PipeSource

from support import run_flowgraph
from support.running import running, wait_until

SAMPLES = np.arange(1, 100_001).astype(np.complex64)


@pytest.fixture
def pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return tmp_path / "pipe"


def test_a_writer_that_dies_within_a_sample_does_not_shift_the_next_ones(pipe):
    top, sink, source = gr.top_block(), blocks.vector_sink_c(), PipeSource(pipe)
    top.connect(source, sink)
    with running(top):
        with pipe.open("wb", 0) as first:
            first.write(SAMPLES[:3].tobytes()[:-5])
            wait_until(lambda: len(sink.data()) == 2)
        wait_until(lambda: not source._part)
        pipe.write_bytes(SAMPLES[2:].tobytes())
        wait_until(lambda: len(sink.data()) == SAMPLES.size)
    assert np.array_equal(sink.data(), SAMPLES)


@pytest.mark.parametrize("has_reader", [False, True], ids=["no reader", "a stalled reader"])
def test_samples_that_nobody_takes_are_discarded(pipe, has_reader):
    top = gr.top_block()
    top.connect(blocks.vector_source_c(SAMPLES), PipeSink(pipe))
    with contextlib.ExitStack() as stack:
        if has_reader:
            reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
            stack.callback(os.close, reader)
        run_flowgraph(top, 20)
        if has_reader:
            held = os.read(reader, SAMPLES.nbytes)
            assert 0 < len(held) < SAMPLES.nbytes
            assert SAMPLES.tobytes().startswith(held)
