"""Runs the channel blocks on arrays."""

import numpy as np

import pmt
from gnuradio import afec, blocks, gr

from . import run_flowgraph


def collect(*chain):
    """Runs blocks in a row. Returns the samples, and {key: {offset: value}} for the tags."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(*chain, sink)
    run_flowgraph(top)
    tags = {}
    for tag in sink.tags():
        tags.setdefault(str(tag.key), {})[tag.offset] = pmt.to_python(tag.value)
    return np.array(sink.data(), np.complex64), tags


def through_channel(samples, *settings, most_items=None, **options):
    channel = afec.fading_channel(*settings, **options)
    if most_items:
        channel.set_max_noutput_items(most_items)
    return collect(blocks.vector_source_c(samples), channel)
