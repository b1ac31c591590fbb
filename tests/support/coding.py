"""Short flowgraphs around the coding blocks."""

import numpy as np

import pmt
from gnuradio import blocks, gr

from . import run_flowgraph


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def stream(values, *chain, tags=()):
    """Sends bytes or floats through blocks. Returns the bytes, and (offset, value) by key."""
    source = blocks.vector_source_b if values.dtype == np.uint8 else blocks.vector_source_f
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(source(values.tolist(), tags=list(tags)), *chain, sink)
    run_flowgraph(top, 20)
    found = {}
    for each in sink.tags():
        found.setdefault(str(each.key), []).append((each.offset, pmt.to_python(each.value)))
    return np.array(sink.data(), np.uint8), found


def bpsk():
    """Blocks that turn unpacked bits into LLRs."""
    return blocks.char_to_float(1, 0.5), blocks.add_const_ff(-1)


def pdu(vector, **metadata):
    make = pmt.init_u8vector if vector.dtype == np.uint8 else pmt.init_f32vector
    return pmt.cons(pmt.to_pmt(metadata), make(len(vector), vector.tolist()))


def pdus(messages, *chain):
    """Sends messages through blocks, and ends. Returns (metadata, bytes) for each PDU out."""
    top, sink = gr.top_block(), blocks.message_debug()
    for sender, receiver in zip(chain, [*chain[1:], sink], strict=True):
        top.msg_connect(sender, "out", receiver, "store" if receiver is sink else "in")
    for message in messages:
        chain[0]._post(pmt.intern("in"), message)
    chain[0]._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top, 20)
    stored = [sink.get_message(i) for i in range(sink.num_messages())]
    # GNU Radio's own sink may hear of the end before it has read its queue.
    while (left := sink.delete_head_nowait(pmt.intern("store"))) is not None:
        stored.append(left)
    return [
        (pmt.to_python(pmt.car(each)) or {}, bytes(pmt.u8vector_elements(pmt.cdr(each))))
        for each in stored
    ]
