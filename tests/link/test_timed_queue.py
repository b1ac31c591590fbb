"""The framer's queue with max_delay_s, stepped a frame at a time on link time."""

import contextlib
import time

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import run_flowgraph
from support.ip import ICMP, TCP, ipv4, ipv6, pdu, pdus_in
from support.running import running, wait_until

FRAME, FRAME_S, MAX_DELAY_S = 2048, 1 / 32, 0.5
FAST, SLOW = "qpsk:none", "bpsk:rep3"
CAPACITY = {rung: afec.FrameCodec(FRAME).capacity(rung) for rung in (FAST, SLOW)}


class Stepped:
    def __init__(self, **settings):
        timing = {"frame_symbols": FRAME, "symbol_rate": FRAME / FRAME_S}
        self.framer = afec.framer(
            FAST, pdus=True, lockstep=True, fill_idle=True, max_delay_s=0.5, **timing, **settings
        )
        self.deframer, self._store = afec.deframer(**timing), blocks.message_debug()
        self.top = gr.top_block()
        self.top.connect(self.framer, self.deframer, blocks.null_sink(1))
        self.top.msg_connect(self.deframer, "pdus", self._store, "store")
        self.frames, self._offered, self._arrivals = 0, {}, []

    def step(self, packets=(), rung=FAST):
        """Offers packets that all differ, and sends one frame."""
        for packet in packets:
            self._offered[packet] = self.frames
            self.framer._post(pmt.intern("pdus"), pdu(packet))
        _spin(lambda: self.framer.nmsgs(pmt.intern("pdus")) == 0)
        self.frames += 1
        decision = {"rung": rung, "until_s": self.frames * FRAME_S}
        self.framer._post(pmt.intern("decisions"), pmt.to_pmt(decision))
        _spin(lambda: self.deframer.counts().frames_intact == self.frames)
        new = self.deframer.counts().pdus_delivered - len(self._arrivals)
        self._arrivals += [self.frames - 1] * new

    def waits_s(self):
        """For each packet that arrived, in order, how long after its offer its last frame began."""
        wait_until(lambda: self._store.num_messages() == len(self._arrivals))
        arrived = zip(pdus_in(self._store), self._arrivals, strict=True)
        return {packet: (frame - self._offered[packet]) * FRAME_S for packet, frame in arrived}


def _spin(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(1e-4)


@contextlib.contextmanager
def stepped(**settings):
    link = Stepped(**settings)
    with running(link.top):
        yield link


def numbered(frame, count, size):
    return [f"{frame}.{i}".encode().ljust(size) for i in range(count)]


def test_a_lone_packet_leaves_in_the_next_frame():
    with stepped() as link:
        for frame in range(12):
            link.step(numbered(frame, frame % 3 == 1, 200))
        assert list(link.waits_s().values()) == [0] * 4


def test_a_packet_that_takes_longer_than_the_bound_is_still_sent():
    with stepped() as link:
        link.step(numbered(0, 1, 1500), SLOW)
        for _ in range(35):
            link.step(rung=SLOW)
        (wait_s,) = link.waits_s().values()
    assert wait_s == (1509 // CAPACITY[SLOW]) * FRAME_S > MAX_DELAY_S


def test_an_overload_is_bounded_in_time_on_each_rung_and_every_drop_is_counted():
    with stepped() as link:
        for frame in range(120):
            link.step(numbered(frame, 20, 31), FAST if frame < 60 else SLOW)
            assert link.framer.counts().queue_s < MAX_DELAY_S + FRAME_S
        for _ in range(20):
            link.step(rung=SLOW)
        link.step([b"last"], SLOW)
        waits_s, dropped = link.waits_s(), link.framer.counts().pdus_dropped
        assert link.deframer.counts().pdus_lost == dropped == 120 * 20 + 1 - len(waits_s)
    assert max(waits_s.values()) <= MAX_DELAY_S + FRAME_S
    assert 40 * len(waits_s) > 60 * (CAPACITY[FAST] + CAPACITY[SLOW])  # it never stood idle
    order = [tuple(map(int, packet.split(b"."))) for packet in list(waits_s)[:-1]]
    assert order == sorted(order)


def test_a_burst_that_drains_in_time_loses_nothing():
    with stepped() as link:
        link.step(numbered(0, int(0.95 * MAX_DELAY_S / FRAME_S * CAPACITY[FAST] / 100), 91))
        for _ in range(20):
            link.step()
        assert link.framer.counts().pdus_dropped == 0


def test_a_standing_queue_is_dropped_from_by_codels_law():
    """The offer matches the link, so only the drops can shorten the queue of 0.25 s."""
    size, drops_s = CAPACITY[FAST] // 5 - 9, []
    assert 5 * (size + 9) in range(CAPACITY[FAST] - 4, CAPACITY[FAST] + 1)
    with stepped() as link:
        for frame in range(100):
            link.step(numbered(frame, 5 if frame else 45, size))
            drops_s += [frame * FRAME_S] * (link.framer.counts().pdus_dropped - len(drops_s))
    # Packets are late from 0.1 s on. RFC 8289 then drops after an interval, and the next ones
    # after interval / sqrt(count).
    expected_s = 0.1 + MAX_DELAY_S * np.cumsum([1, *np.arange(1, 9) ** -0.5])
    assert drops_s[:9] == pytest.approx(expected_s, abs=2 * FRAME_S)


@pytest.mark.parametrize(
    ("bulk", "sparse"),
    [
        (lambda data: ipv4(data, TCP), lambda data: ipv4(data, ICMP)),
        (lambda data: ipv4(data, TCP), lambda data: ipv4(data, TCP, port=22)),
        (lambda data: ipv6(data), lambda data: ipv6(data, port=53)),
    ],
    ids=["ping", "ssh", "ipv6"],
)
@pytest.mark.parametrize("ip_flows", [True, False])
def test_a_flood_delays_another_flow_only_without_ip_flows(bulk, sparse, ip_flows):
    small = [sparse(b"%d" % frame) for frame in range(20, 60, 4)]
    with stepped(ip_flows=ip_flows) as link:
        for frame in range(80):
            mine = [sparse(b"%d" % frame)] if sparse(b"%d" % frame) in small else []
            link.step([*map(bulk, numbered(frame, 3 * (frame < 60), 250)), *mine])
        waits_s = link.waits_s()
    worst_s = max(waits_s.get(packet, np.inf) for packet in small)
    assert worst_s <= FRAME_S if ip_flows else worst_s > 0.2


def test_two_floods_share_the_link_by_bytes():
    with stepped(ip_flows=True) as link:
        for frame in range(80):
            large = [ipv4(data, port=1) for data in numbered(frame, 3, 400)]
            link.step([*large, *(ipv4(data, port=2) for data in numbered(frame, 6, 40))])
        sizes = np.array([len(packet) + 9 for packet in link.waits_s()])
    assert sizes[sizes > 100].sum() == pytest.approx(sizes[sizes < 100].sum(), rel=0.1)


def test_what_waits_when_the_source_ends_is_still_sent():
    top, store = gr.top_block(), blocks.message_debug()
    framer, deframer = afec.framer(pdus=True, max_delay_s=1), afec.deframer()
    packets = numbered(0, 30, 1000)
    top.connect(framer, deframer)
    top.msg_connect(deframer, "pdus", store, "store")
    for packet in packets:
        framer._post(pmt.intern("pdus"), pdu(packet))
    framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top)
    assert pdus_in(store) == packets


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"max_delay_s": 1}, "is for PDUs"),
        ({"pdus": True, "max_delay_s": 0}, "above 0"),
        ({"pdus": True, "max_delay_s": np.nan}, "above 0"),
        ({"pdus": True, "ip_flows": True}, "needs max_delay_s"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        afec.framer(**settings)
