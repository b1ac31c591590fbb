"""The framer and the deframer."""

import threading

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr, pdu

from support import run_flowgraph
from support.frames import END, RELIABLE, SKIP, Reception, add_noise, build_frame, frames_of
from support.running import running, wait_until

CAPACITY = afec.FrameCodec().capacity("qpsk:none")
FRAME_S = 8192 / 250e3


@pytest.mark.parametrize("length", [0, 1, CAPACITY - 1, CAPACITY, CAPACITY + 1, 40_000])
def test_every_byte_arrives_and_the_flowgraph_ends(rng, length):
    data = rng.bytes(length)
    frames = frames_of(data)
    assert len(frames) == max(1, -(-length // CAPACITY)) + 2
    received = Reception(frames)
    assert received.data == data
    assert received.counts.stream_ended


def test_the_framer_writes_the_specified_fields(rng):
    data = rng.bytes(CAPACITY + 3)
    last = build_frame("qpsk:none", data[-3:], offset=CAPACITY, number=1, stream=7, flags=END)
    np.testing.assert_allclose(frames_of(data, stream=7)[1], last, 1e-6)


def test_the_rung_can_change_on_every_frame(rng):
    rungs = rng.choice(["qpsk:none", "bpsk:turbo14", "qpsk:turbo34", "bpsk:none"], 200).tolist()
    decisions = [
        {"rung": rung, "time_s": i * FRAME_S, "until_s": (i + 1) * FRAME_S}
        for i, rung in enumerate(rungs)
    ]
    data = rng.bytes(50_000)
    frames = frames_of(data, decisions=decisions, lockstep=True)
    received = Reception(frames)
    assert received.data == data
    assert [report["rung"] for report in received.reports[1:]] == rungs[: len(frames)]


def test_the_largest_frame_passes_with_default_buffers(rng):
    data = rng.bytes(5000)
    frames = frames_of(data, "bpsk:turbo14", frame_symbols=65536)
    assert Reception(frames, frame_symbols=65536).data == data


@pytest.mark.parametrize("named", [{}, {"fallback": "qpsk:h74"}])
def test_when_decisions_stop_the_framer_falls_back(rng, named):
    decision = {"rung": "qpsk:none", "time_s": 0.0, "until_s": 0.1} | named
    frames = frames_of(rng.bytes(15_000), "bpsk:none", [decision], decision_timeout_s=5 * FRAME_S)
    rungs = [report["rung"] for report in Reception(frames).reports[1:]]
    assert rungs == ["qpsk:none"] * 5 + [named.get("fallback", "bpsk:none")] * (len(frames) - 5)


def test_lockstep_without_a_controller_ends():
    top, framer = gr.top_block(), afec.framer(lockstep=True, lockstep_timeout_s=0.1)
    top.connect(afec.pattern_source(), framer, blocks.null_sink(gr.sizeof_gr_complex))
    run_flowgraph(top)
    assert (framer.counts().timed_out, framer.counts().frames) == (True, 0)


@pytest.mark.parametrize("fill_gaps", [True, False])
def test_lost_frames_leave_marked_gaps(rng, fill_gaps):
    data = rng.bytes(6 * CAPACITY)
    frames = frames_of(data)
    frames[1] = 0
    frames[2, 5000] *= -1
    frames[5] = 0
    received = Reception(frames, fill_gaps=fill_gaps)

    filler = bytes(CAPACITY if fill_gaps else 0)
    assert received.data == data[:CAPACITY] + 2 * filler + data[3 * CAPACITY : -CAPACITY] + filler
    gaps = [(CAPACITY, 3 * CAPACITY), (5 * CAPACITY, 6 * CAPACITY)]
    assert received.deframer.lost_ranges() == gaps
    assert (CAPACITY, "afec_lost" if fill_gaps else "afec_skipped", 2 * CAPACITY) in received.tags
    assert (received.counts.frames_missing, received.counts.frames_failed) == (2, 1)


def test_an_absurd_offset_is_not_filled():
    received = Reception(build_frame("qpsk:none", b"late", offset=2**47))
    assert (received.data, received.counts.bytes_lost) == (b"late", 2**47)


def test_a_restarted_sender_begins_a_new_stream(rng):
    first, second = rng.bytes(3 * CAPACITY), rng.bytes(100)
    received = Reception(np.r_[frames_of(first, stream=1)[:2], frames_of(second, stream=2)])
    assert received.data == first[: 2 * CAPACITY] + second
    assert (received.counts.streams, received.counts.streams_cut_short) == (2, 1)


def test_a_reliable_stream_is_put_in_order_and_its_gaps_are_reported():
    def frame(payload, offset, flags=0):
        return build_frame("qpsk:none", payload, offset=offset, flags=RELIABLE | flags)

    received = Reception(
        [
            frame(b"ef", 4),
            frame(b"ij", 8, END),
            frame(b"cdef", 2),
            frame(b"", 1, SKIP),
            frame(b"bc", 1),
        ]
    )
    assert [list(report["missing"]) for report in received.reports[1:]] == [
        [0, 4, 6, 2**48],
        [0, 4, 6, 8],
        [0, 2, 6, 8],
        [1, 2, 6, 8],
        [6, 8],
    ]
    assert received.data == b"\0bcdef\0\0ij"


def test_reports_keep_link_time_when_nothing_is_heard(rng):
    frames = add_noise(rng, frames_of(rng.bytes(30 * CAPACITY)), 14)
    frames[10:25] = 0
    reports = Reception(frames, report_rate=5).reports
    slots = 6 * np.arange(6)
    assert [r["time_s"] for r in reports] == pytest.approx(slots * FRAME_S)
    assert [r["next_time_s"] for r in reports[:-1]] == [r["time_s"] for r in reports[1:]]
    assert ["esn0_db" in r for r in reports] == [False, True, True, False, False, True]
    assert reports[1]["esn0_db"] == pytest.approx(14, abs=0.1)


def as_pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def frames_of_pdus(messages):
    top, framer, sink = gr.top_block(), afec.framer(pdus=True), blocks.vector_sink_c()
    top.connect(framer, sink)
    for message in messages:
        framer._post(pmt.intern("pdus"), message)
    framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top)
    return np.array(sink.data(), np.complex64).reshape(-1, 8192), framer.counts()


def test_pdus_span_frames_and_a_gap_loses_only_those_it_touches(rng):
    pdus = [rng.bytes(n) for n in (0, 1, 5000, 300, 300, 1500, 20)]
    frames, _ = frames_of_pdus(map(as_pdu, pdus))
    assert Reception(frames).pdus == pdus
    frames[1] = 0
    received = Reception(frames)
    assert (received.pdus, received.counts.pdus_lost) == (pdus[:2] + pdus[3:], 1)


def test_a_burst_of_pdus_gets_through_the_waveform_while_its_source_lives():
    top, sender, receiver = gr.top_block(), afec.transmitter(pdus=True), afec.receiver()
    top.connect(sender, receiver, blocks.null_sink(1))
    with running(top):
        for count in 1, 2:
            sender.framer._post(pmt.intern("pdus"), as_pdu(b"ping"))
            wait_until(lambda n=count: receiver.deframer.counts().pdus_delivered == n)


def test_a_malformed_decision_still_lets_lockstep_go_on():
    decisions = [{"until_s": 1.0, "missing": "nothing"}]
    frames = frames_of(b"abc", decisions=decisions, lockstep=True, lockstep_timeout_s=1)
    assert Reception(frames).data == b"abc"


def test_a_reliable_framer_without_receipts_keeps_only_its_window():
    top, framer = gr.top_block(), afec.framer(reliable=True, time_limit_s=10_000 * FRAME_S)
    top.connect(afec.pattern_source(), framer, blocks.null_sink(gr.sizeof_gr_complex))
    run_flowgraph(top)
    counts = framer.counts()
    assert (counts.timed_out, counts.bytes_sent) == (True, 16 << 20)
    assert counts.bytes_taken < 17 << 20


def test_bad_messages_are_counted_and_survived(capfd):
    bad = [pmt.PMT_T, pmt.intern("x"), pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0))]
    frames, counts = frames_of_pdus([*bad, as_pdu(b"good")])
    assert (Reception(frames).pdus, counts.bad_messages) == ([b"good"], 3)
    assert "ignored a message on pdus" in "".join(capfd.readouterr())

    decisions = ["qpsk:nope", 7, {}, {"rung": 3}, {"rung": "bpsk:none", "time_s": "soon"}]
    assert Reception(frames_of(b"abc", decisions=decisions)).reports[1]["rung"] == "qpsk:none"


class SlowConsumer(gr.basic_block):
    """Takes no PDU until it is released."""

    def __init__(self):
        super().__init__("slow", None, None)
        self.released, self.count = threading.Event(), 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, _):
        self.released.wait(30)
        self.count += 1


@pytest.mark.parametrize("run", range(8))
def test_n_pdus_in_give_n_out(run):
    top, consumer = gr.top_block(), SlowConsumer()
    consumer.released.set()
    packets = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    framer, deframer = afec.framer(pdus=True), afec.deframer()
    cutter = blocks.stream_to_tagged_stream(1, 1, 50 + run, "length")
    top.connect(afec.pattern_source(length=400 * (50 + run)), cutter, packets)
    top.msg_connect(packets, "pdus", framer, "pdus")
    top.connect(framer, deframer)
    top.msg_connect(deframer, "pdus", consumer, "in")
    run_flowgraph(top)
    assert consumer.count == 400


def test_a_slow_consumer_holds_the_deframer_back_and_loses_nothing():
    frames, _ = frames_of_pdus([as_pdu(bytes(10))] * 3000)
    top, consumer, deframer = gr.top_block(), SlowConsumer(), afec.deframer()
    top.connect(blocks.vector_source_c(frames.ravel()), deframer)
    top.msg_connect(deframer, "pdus", consumer, "in")
    top.start()
    wait_until(lambda: consumer.nmsgs(pmt.intern("in")) >= 255)
    held = deframer.counts().pdus_delivered
    consumer.released.set()
    top.wait()
    assert held <= 258
    assert consumer.count == 3000


def test_locking_a_deframer_that_is_held_back_costs_only_the_frames_in_the_buffers():
    top, consumer = gr.top_block(), SlowConsumer()
    framer, deframer = afec.framer(pdus=True), afec.deframer()
    top.connect(framer, deframer, blocks.null_sink(1))
    top.msg_connect(deframer, "pdus", consumer, "in")
    for _ in range(3000):
        framer._post(pmt.intern("pdus"), as_pdu(bytes(10)))
    with running(top):
        wait_until(lambda: consumer.nmsgs(pmt.intern("in")) >= 256)
        top.lock()
        consumer.released.set()
        top.unlock()
        wait_until(lambda: deframer.counts().pdus_delivered + deframer.counts().pdus_lost == 3000)
    assert (deframer.counts().pdus_delivered > 2000, deframer.counts().streams) == (True, 1)


@pytest.mark.parametrize("outputs", [0, 1])
def test_a_second_run_begins_on_a_frame(outputs):
    top, deframer = gr.top_block(), afec.deframer()
    source = blocks.vector_source_c(frames_of(b"abc").ravel()[:-1000])
    top.connect(source, deframer, *[blocks.null_sink(1)] * outputs)
    for runs in 1, 2:
        run_flowgraph(top)
        source.rewind()
        assert deframer.counts().frames_intact == 2 * runs


def test_a_link_that_is_stopped_and_started_finds_its_frames_again():
    top, receiver = gr.top_block(), afec.receiver()
    top.connect(afec.pattern_source(), afec.transmitter(), receiver, blocks.null_sink(1))
    for _ in range(5):
        goal = receiver.deframer.counts().frames_intact + 30
        with running(top):
            wait_until(lambda n=goal: receiver.deframer.counts().frames_intact >= n)
