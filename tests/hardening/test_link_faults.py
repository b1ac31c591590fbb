"""The link's blocks in their corners: the end of input, idle sources, odd offsets and floods."""

import threading
import zlib

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.control import Report

from support import run_flowgraph
from support.frames import END, PDUS, RELIABLE, Reception, build_frame, stored
from support.running import running, wait_until


def pdu_stream(pdus, serials=None):
    stream = b""
    for serial, pdu in zip(serials or range(len(pdus)), pdus, strict=True):
        fields = serial.to_bytes(2) + len(pdu).to_bytes(3)
        stream += fields + zlib.crc32(fields + len(stream).to_bytes(6)).to_bytes(4) + pdu
    return stream


def zeros_pdu(length):
    return pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(length, 0))


def test_a_deframer_with_no_stream_output_still_delivers_what_lies_behind_a_gap():
    data = pdu_stream([b"lost", b"held"])
    frame = build_frame("qpsk:none", data[13:], offset=13, flags=PDUS | RELIABLE | END)
    top, deframer, store = gr.top_block(), afec.deframer(), blocks.message_debug()
    top.connect(blocks.vector_source_c(frame), deframer)
    top.msg_connect(deframer, "pdus", store, "store")
    run_flowgraph(top)
    assert [bytes(vector) for _, vector in stored(store)] == [b"held"]
    assert (deframer.counts().pdus_lost, deframer.counts().stream_ended) == (1, True)


def test_a_lost_frame_is_sent_again_while_the_source_is_idle():
    top, framer = gr.top_block(), afec.framer(pdus=True, reliable=True, stream=0)
    top.connect(framer, blocks.null_sink(8))
    receipt = {"stream": 0, "sequence": 0, "missing": np.array([0.0, 2.0**48])}
    with running(top):
        framer._post(pmt.intern("pdus"), zeros_pdu(11))
        wait_until(lambda: framer.counts().frames == 2)
        framer._post(pmt.intern("decisions"), pmt.to_pmt(receipt))
        wait_until(lambda: framer.counts().bytes_resent == 20)


def test_a_stream_that_ends_beyond_the_last_offset_still_has_valid_reports():
    """With more gaps than a receipt can list, its last range runs to the stream's end."""
    frames = [
        build_frame("qpsk:none", b"abc", symbols=1024, offset=2**48 - back, flags=RELIABLE | END)
        for back in range(261, 0, -4)
    ]
    assert all(map(Report.from_dict, Reception(frames, frame_symbols=1024).reports))


def test_many_gaps_together_cannot_fill_a_disk():
    frames = [build_frame("qpsk:none", b"x", offset=2**31 + 2**20, stream=n) for n in range(2)]
    top, deframer = gr.top_block(), afec.deframer()
    deframer.set_min_output_buffer(0, 1 << 20)
    top.connect(blocks.vector_source_c(np.ravel(frames)), deframer, blocks.null_sink(1))
    run_flowgraph(top)
    assert deframer.nitems_written(0) == 2**31 + 2**20 + 2
    assert deframer.counts().bytes_lost == 2**32 + 2**21


def test_the_ber_sink_survives_any_length_in_a_tag():
    tag = gr.tag_utils.python_to_tag((10, pmt.intern("afec_lost"), pmt.from_uint64(2**64 - 20)))
    top, sink = gr.top_block(), afec.ber_sink()
    top.connect(blocks.vector_source_b([0] * 100, tags=[tag]), sink)
    run_flowgraph(top)
    assert sink.statistics().bits == 80


def test_the_ber_sink_counts_a_second_run_too():
    top, source, sink = gr.top_block(), blocks.vector_source_b([0] * 100), afec.ber_sink()
    top.connect(source, sink)
    for runs in 1, 2:
        run_flowgraph(top)
        source.rewind()
        assert sink.statistics().bits == 800 * runs


def test_pdu_serial_numbers_wrap():
    data = pdu_stream([b""] * 5, serials=[0, 30_000, 65_535, 0, 2])
    counts = Reception(build_frame("qpsk:none", data, flags=PDUS)).counts
    assert (counts.pdus_delivered, counts.pdus_lost) == (5, 2**16 + 3 - 5)


@pytest.mark.parametrize("edge", [2**24, 2**32])
def test_held_bytes_cross_the_end_of_the_ring_and_32_bits(edge):
    pieces = [(b"cdef", edge - 2), (b"ab", edge - 4), (b"gh", edge + 2)]
    frames = [build_frame("qpsk:none", data, offset=at, flags=RELIABLE) for data, at in pieces]
    received = Reception(frames, fill_gaps=False)
    assert (received.data, received.counts.bytes_lost) == (b"abcdefgh", edge - 4)


def test_a_framer_that_cannot_send_bounds_its_queue_and_counts_what_it_drops():
    top, framer = gr.top_block(), afec.framer(pdus=True, lockstep=True)
    top.connect(framer, blocks.null_sink(8))
    for pdu in [zeros_pdu(15 << 20)] * 6 + [zeros_pdu(16 << 20)]:
        framer._post(pmt.intern("pdus"), pdu)
    with running(top):
        wait_until(lambda: framer.counts().bad_messages == 1)
    assert (framer.counts().pdus_dropped, framer.counts().bytes_taken >> 20) == (2, 60)


class StuckConsumer(gr.basic_block):
    def __init__(self):
        super().__init__("stuck", None, None)
        self.released = threading.Event()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), lambda _: self.released.wait(60))


def test_a_consumer_that_has_stopped_costs_its_messages_which_are_counted():
    data = pdu_stream([b""] * 400)
    frames = [build_frame("qpsk:none", data[at:][:1800], offset=at, flags=PDUS) for at in (0, 1800)]
    top, deframer, consumer = gr.top_block(), afec.deframer(), StuckConsumer()
    encoder, second_consumer = afec.pdu_encoder("h74"), StuckConsumer()
    top.msg_connect(encoder, "out", second_consumer, "in")
    for _ in range(400):
        encoder._post(pmt.intern("in"), zeros_pdu(1))
    top.connect(blocks.vector_source_c(np.ravel(frames)), deframer)
    top.msg_connect(deframer, "pdus", consumer, "in")
    with running(top):
        wait_until(lambda: deframer.counts().frames_intact == 2, 50)
        wait_until(lambda: encoder.messages() + encoder.dropped() == 400)
        consumer.released.set()
        second_consumer.released.set()
    assert encoder.messages() <= 258
    counts = deframer.counts()
    assert counts.pdus_delivered <= 258
    assert counts.pdus_delivered + counts.messages_dropped == 400
