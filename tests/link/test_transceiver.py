"""Two transceivers through the real waveform. They keep to each other's samples: link time."""

import gc
import itertools
import math
import time

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.link import Emulator

from support import run_flowgraph
from support.ip import pdu, pdus_in
from support.running import running, wait_until

FRAME_S = 8192 / 250e3
SLOW, MIDDLE, FAST = "bpsk:turbo14", "qpsk:v27", "16qam:h6357"
LADDER = f"{SLOW}@-5,{MIDDLE}@5,{FAST}@20"


@pytest.fixture
def key(tmp_path):
    (tmp_path / "key").write_text("sixteen characters or more")
    return tmp_path / "key"


class Link(Emulator):
    def __init__(self, esn0_db=28, ladder=LADDER, fade=None, **settings):
        super().__init__(
            fade or afec.fades.awgn(), esn0_db, real_time=False, ladder=ladder, **settings
        )
        self._stores = [blocks.message_debug() for _ in self.ends]
        for end, store in zip(self.ends, self._stores, strict=True):
            self.msg_connect(end, "pdus_out", store, "store")

    @property
    def time_s(self):
        return self.ends[0].framer.counts().frames * FRAME_S

    def attenuate(self, *losses_db):
        for path, loss_db in zip(self.paths, losses_db, strict=True):
            path[-1].set_attenuation_db(loss_db)

    def send(self, index, packet):
        self.ends[index].framer._post(pmt.intern("pdus"), pdu(packet))

    def received(self, index):
        return pdus_in(self._stores[index])

    def pass_time(self, seconds):
        end_s = self.time_s + seconds
        wait_until(lambda: self.time_s >= end_s)

    def time_until(self, condition):
        start_s = self.time_s
        wait_until(condition, 60)
        return self.time_s - start_s

    def rungs(self):
        """As heard, from the first end to the second and back."""
        return [end.receiving().rung for end in self.ends[::-1]]

    def carries(self, packet):
        for index in (0, 1):
            self.send(index, packet)
        return packet in self.received(0) and packet in self.received(1)


@pytest.mark.parametrize("keyed", [False, True])
def test_each_direction_adapts_by_itself_and_carries_packets(keyed, key, rng):
    link = Link(key_file=key if keyed else None)
    link.attenuate(0, 18)
    packets = [[rng.bytes(size) for size in (1, 1500, 40, 3000)] for _ in link.ends]
    with running(link):
        link.time_until(lambda: link.rungs() == [FAST, MIDDLE])
        for index in (0, 1):
            for packet in packets[index]:
                link.send(index, packet)
        link.time_until(lambda: [link.received(1), link.received(0)] == packets)
        there, back = link.ends[0].sending(), link.ends[0].receiving()
    assert (there.up, there.rung, back.up, back.rung) == (True, FAST, True, MIDDLE)
    assert (there.esn0_db, back.esn0_db) == pytest.approx((28, 10), abs=1)
    assert there.bit_rate == pytest.approx(8 * afec.FrameCodec().capacity(FAST) / FRAME_S)


@pytest.mark.parametrize("propagation_s", [0, 0.5])
def test_the_round_trip_is_measured_and_given_to_the_controller(propagation_s):
    link = Link(propagation_s=propagation_s)
    with running(link):
        link.time_until(lambda: all(math.isfinite(end.round_trip_s()) for end in link.ends))
        link.pass_time(1)
    for end in link.ends:
        # Each way, a frame is made early, lasts, and waits in the receiver.
        assert 2 * FRAME_S <= end.round_trip_s() - 2 * propagation_s < 14 * FRAME_S
        assert end.controller.delay_s() == pytest.approx(end.round_trip_s() - FRAME_S, abs=0.04)


def test_a_simulation_waits_for_a_slow_controller():
    class Slow(afec.control.LastValue):
        def observe(self, *reading):
            time.sleep(0.02)  # in which the link could make many frames
            super().observe(*reading)

    link = Link(predictor=Slow)
    with running(link):
        link.pass_time(4)
    assert link.ends[0].round_trip_s() < 14 * FRAME_S


def test_reports_cost_under_2_percent_of_a_full_link():
    rung = "qpsk:v27"  # 0.91 bit/symbol
    link = Link(override=rung, max_delay_s=60)
    for _ in range(20):
        link.send(0, bytes(10_000))
    with running(link):
        link.pass_time(1)
        first = link.ends[0].framer.counts()
        link.pass_time(2)
        last = link.ends[0].framer.counts()
    capacity = link.ends[0].sending().bit_rate * FRAME_S / 8
    assert last.queue_s > 0
    used = (last.bytes_sent - first.bytes_sent) / (last.frames - first.frames) / capacity
    assert 0.98 < used < 0.995


def test_when_both_directions_fade_at_once_reports_get_through_before_the_time_out():
    link = Link()
    with running(link):
        link.time_until(lambda: link.rungs() == [FAST, FAST])
        link.attenuate(18, 18)
        taken_s = link.time_until(lambda: all(e.controller.esn0_db() < 15 for e in link.ends))
        link.time_until(lambda: link.rungs() == [MIDDLE, MIDDLE])
    assert taken_s < 1.5  # the framer's own fallback comes after 2 s


@pytest.mark.parametrize("losses_db", [(80, 80), (0, 80)])
def test_traffic_flows_again_after_a_blackout(losses_db, key):
    link = Link(key_file=key, propagation_s=0.25, time_limit_s=1)
    with running(link):
        link.time_until(lambda: link.rungs() == [FAST, FAST])
        link.attenuate(*losses_db)
        link.pass_time(3)
        assert not any(
            direction.up for direction in (link.ends[0].sending(), link.ends[0].receiving())
        )
        assert link.ends[0].framer.rung() == SLOW
        link.attenuate(25, 25)
        assert link.time_until(lambda: link.carries(b"again")) < 3


def test_a_reliable_link_sends_again_what_a_blackout_took_and_alone_gives_up(key):
    link = Link(key_file=key, reliable=True, time_limit_s=4, max_delay_s=60)
    packets = [b"%d" % number * 300 for number in range(12)]
    with running(link):
        link.time_until(lambda: link.rungs() == [FAST, FAST])
        for number, packet in enumerate(packets):
            link.attenuate(80 * (number % 4 == 1), 0)
            link.send(0, packet)
            link.pass_time(0.15)
        link.time_until(lambda: link.received(1) == packets)
        assert link.ends[0].framer.counts().bytes_resent > 0

        link.attenuate(80, 0)
        link.send(0, b"lost")
        link.time_until(lambda: link.ends[0].framer.counts().timed_out)


@pytest.mark.parametrize("keyed", [False, True])
def test_on_fast_fading_packets_are_topped_up_in_both_directions(keyed, key, rng):
    settings = {"key_file": key if keyed else None, "max_delay_s": 60, "ip_flows": False}
    link = Link(16, "default", afec.fades.rayleigh(3, seed=5), propagation_s=0.1, **settings)
    packets = [rng.bytes(1500) for _ in range(400)]
    with running(link):
        link.pass_time(5)
        for index, packet in itertools.product((0, 1), packets):
            link.send(index, packet)
        taken_s = link.time_until(
            lambda: (
                all(e.framer.counts().queue_s == 0 for e in link.ends)
                and link.ends[1].framer.counts().bytes_sent > 600_000
            )
        )
        link.pass_time(1.5)
    assert 8 * 600_000 / taken_s > 1.8 * 250e3
    for index, end in enumerate(link.ends):
        received = link.received(index)
        assert received == [packet for packet in packets if packet in set(received)]
        assert (len(received) > 380, end.deframer.counts().words_recovered > 20) == (True, True)


def play(samples, **settings):
    """A new transceiver's PDUs, once it has heard these samples. It must end with them."""
    top, store = gr.top_block(), blocks.message_debug()
    end = afec.transceiver(LADDER, **settings)
    top.connect(blocks.vector_source_c(samples), end, blocks.null_sink(8))
    top.msg_connect(end, "pdus_out", store, "store")
    run_flowgraph(top)
    return end, pdus_in(store)


@pytest.mark.parametrize("keyed", [False, True])
def test_a_recording_is_believed_only_without_a_key(keyed, key):
    link, tap = Link(key_file=key if keyed else None), blocks.vector_sink_c()
    link.connect(link.ends[0], tap)
    with running(link):
        link.time_until(lambda: link.carries(b"open the door"))
        link.pass_time(0.3)
    recording = np.array(tap.data(), np.complex64)

    end, pdus = play(recording, key_file=key)
    assert (pdus, math.isnan(end.controller.esn0_db())) == ([], True)
    assert end.frames_refused() >= len(recording) // 16384 - 1
    assert (b"open the door" in play(recording)[1]) != keyed


@pytest.mark.parametrize("keyed", [False, True])
def test_an_end_that_hears_itself_is_not_up(keyed, key):
    top, store = gr.top_block(), blocks.message_debug()
    end = afec.transceiver(LADDER, key_file=key if keyed else None)
    top.connect(end, blocks.copy(8), end)
    top.msg_connect(end, "pdus_out", store, "store")
    end.framer._post(pmt.intern("pdus"), pdu(b"echo"))
    with running(top):
        wait_until(lambda: end.frames_refused() > 20)
    assert (store.num_messages(), end.sending().up, end.receiving().up) == (0, False, False)
    assert math.isnan(end.controller.esn0_db())


def test_it_goes_on_when_its_source_of_pdus_ends():
    link = Link()
    link.ends[0].framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    with running(link):
        link.pass_time(1)
        link.time_until(lambda: link.carries(b"still here"))


def test_short_frames_leave_out_the_rungs_that_cannot_hold_a_report(key):
    with pytest.warns(UserWarning, match="no room for a report"):
        link = Link(ladder="default", frame_symbols=1024, key_file=key, esn0_db=8)
    with running(link):
        link.time_until(lambda: link.carries(b"short") and link.ends[0].sending().up)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"clock": "radio"}, "clock must be one of"),
        ({"max_delay_s": 0}, "max_delay_s"),
        ({"symbol_rate": 0}, "symbol_rate"),
        ({"measure": "errors", "ladder": "qpsk:h74"}, "soft decisions"),
        ({"ladder": "bpsk:turbo14@0", "frame_symbols": 1024}, "no rung of this ladder"),
        (
            {"override": "bpsk:rep3", "frame_symbols": 1024, "ladder": "16qam:none@20"},
            "little room",
        ),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        afec.transceiver(**settings)


def test_it_outlives_its_python_object_and_a_locked_flowgraph():
    def build():
        top, store = gr.top_block(), blocks.message_debug()
        near, far = afec.transceiver(LADDER), afec.transceiver(LADDER)
        top.connect(near, blocks.copy(8), far, blocks.copy(8), near)
        top.msg_connect(far, "pdus_out", store, "store")
        return top, near.framer, store

    def arrives(packet):
        framer._post(pmt.intern("pdus"), pdu(packet))
        return packet in pdus_in(store)

    top, framer, store = build()
    gc.collect()
    with running(top):
        wait_until(lambda: arrives(b"before"))
        top.lock()
        top.unlock()
        wait_until(lambda: arrives(b"after"))
