"""The BER sink with two inputs, and the warning of the one with one."""

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr, pdu

from support import ROOT, random_bytes, run_flowgraph, run_python
from support.feeder import Feeder, random_pieces
from support.running import running, wait_until


def bits(rng, n):
    return rng.integers(0, 2, n, np.uint8)


def compared(sent, received, packed=True, **settings):
    top, sink = gr.top_block(), afec.ber_comparator(packed=packed, **settings)
    for port, each in enumerate((sent, received)):
        items = np.packbits(each[: len(each) // 8 * 8]) if packed else each
        top.connect(blocks.vector_source_b(items.tolist()), (sink, port))
    run_flowgraph(top, 20)
    return sink.statistics()


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("ber", [0, 0.01, 0.15])
@pytest.mark.parametrize(("delay", "inverted"), [(0, 0), (13, 1), (-5003, 0), (70_001, 1)])
def test_it_finds_the_delay_and_inversion(rng, packed, ber, delay, inverted):
    sent, flips = bits(rng, 200_000), rng.random(200_000) < ber
    received = np.r_[bits(rng, max(delay, 0)), (sent ^ flips ^ inverted)[max(-delay, 0) :]]
    found = compared(sent, received.astype(np.uint8), packed)
    assert (found.delay_bits, found.inverted, found.locked) == (delay, inverted, True)
    assert (found.slips, found.bits_lost) == (0, 0)
    assert found.bits == pytest.approx(200_000 - max(-delay, 0), abs=40)
    assert found.errors == pytest.approx(flips[max(-delay, 0) :].sum(), abs=10)


def test_it_recovers_from_each_kind_of_slip_in_text(rng):
    sent = np.unpackbits(np.fromfile(ROOT / "LICENSE", np.uint8))
    flips = rng.random(len(sent)) < 1e-3
    noisy = sent ^ flips
    parts = noisy[:50_000], noisy[50_001:90_000], noisy[98_000:150_000], bits(rng, 3001)
    found = compared(sent, np.concatenate([*parts, noisy[150_000:200_000], 1 - noisy[200_000:]]))
    assert (found.slips, found.delay_bits, found.inverted) == (4, -5000, True)
    assert found.bits_lost == pytest.approx(8001, abs=20)
    assert found.bits_unmatched == pytest.approx(3001, abs=20)
    assert found.errors == pytest.approx(flips.sum() - flips[90_000:98_000].sum(), abs=5)


def test_a_burst_without_a_slip_counts_as_errors(rng):
    sent = bits(rng, 100_000)
    received = np.r_[sent[:30_000], bits(rng, 20_000), sent[50_000:]]
    found = compared(sent, received)
    assert (found.bits, found.errors, found.slips) == (100_000, (sent != received).sum(), 0)


@pytest.mark.parametrize("period", [np.zeros(8, np.uint8), np.unpackbits(np.uint8([7, 99, 1]))])
def test_repeating_data_is_compared_in_place(period):
    sent = np.tile(period, 5000)
    received = sent ^ (np.arange(len(sent)) % 1000 == 500)
    found = compared(sent, received)
    assert (found.bits, found.errors, found.slips) == (len(sent), len(sent) // 1000, 0)


def test_unrelated_data_gives_no_ber(rng):
    found = compared(bits(rng, 80_000), bits(rng, 80_000))
    assert (found.bits, found.locked) == (0, False)
    assert found.bits_unmatched == 80_000
    assert np.isnan(found.ber.value)


def test_an_outage_longer_than_the_window_does_not_stop_the_sender():
    top, sink = gr.top_block(), afec.ber_comparator(window_bytes=100_000)
    source = afec.pattern_source(length=1_200_000)
    top.connect(source, (sink, 0))
    top.connect(source, blocks.skiphead(1, 1_000_000), (sink, 1))
    run_flowgraph(top, 20)
    found = sink.statistics()
    assert (found.bits, found.errors, found.delay_bits) == (1_600_000, 0, -8_000_000)


@pytest.mark.parametrize(
    ("source", "is_pattern"),
    [("afec.pattern_source(length=999)", True), ("blocks.file_source(1, sys.argv[1])", False)],
)
def test_the_ber_sink_says_when_its_input_is_not_the_pattern(rng, tmp_path, source, is_pattern):
    random_bytes(rng, 999).tofile(tmp_path / "file")
    script = f"""import sys; from gnuradio import afec, blocks, gr
top, sink = gr.top_block(), afec.ber_sink(); top.connect({source}, sink); top.run()
sys.exit(10 + sink.statistics().locked)"""
    done = run_python("-c", script, tmp_path / "file")
    assert done.returncode == 10 + is_pattern
    assert ("not the test pattern" in done.stdout + done.stderr) != is_pattern


def like_rows(rng):
    """Packets of 256 bytes, from a table whose rows differ in a few bits."""
    rows = np.c_[np.arange(20_000) * 8, np.full(20_000, 8), rng.integers(0, 64, 20_000)]
    return np.unpackbits(rows.astype("<u8").view(np.uint8)).reshape(-1, 2048)


def test_packets_lost_from_a_table_of_like_rows_are_not_errors(rng):
    packets = like_rows(rng)
    kept = np.r_[True, rng.random(len(packets) - 2) > 0.1, True]
    found = compared(packets.ravel(), packets[kept].ravel())
    assert found.ber.value < 1e-5
    assert found.bits_lost == pytest.approx(packets[~kept].size, rel=0.01)


def test_it_follows_a_fade(rng):
    sent, ber = bits(rng, 300_000), np.repeat([0, 0.1, 0, 0.2, 1e-3, 0.02], 50_000)
    flips = rng.random(len(sent)) < ber
    found = compared(sent, sent ^ flips)
    assert (found.bits, found.errors, found.slips) == (len(sent), flips.sum(), 0)


@pytest.mark.parametrize("n", [4000, 400_000, 6_000_000])
@pytest.mark.parametrize("ber", [0.35, 0.5])
def test_a_link_that_breaks_halfway_has_half_of_its_ber(rng, n, ber):
    sent, flips = bits(rng, n), (rng.random(n) < ber) & (np.arange(n) >= n // 2)
    found = compared(sent, sent ^ flips, window_bytes=100_000)
    assert (found.bits, found.errors) == (n, flips.sum())
    assert not found.locked or n == 4000


@pytest.mark.parametrize(("start", "slip"), [(0, 0), (100_000, 1), (100_000, -40)])
def test_a_broken_stretch_counts_before_the_first_lock_and_before_a_slip(rng, start, slip):
    sent, flips = bits(rng, 300_000), np.zeros(300_000, bool)
    flips[start:200_000] = rng.random(200_000 - start) < 0.35
    found = compared(sent, np.r_[(sent ^ flips)[:200_000], sent[200_000 + slip :]])
    assert found.errors == pytest.approx(flips.sum(), abs=40)


def test_a_broken_link_shows_while_it_runs(rng):
    sent, top, sink = random_bytes(rng, 100_000), gr.top_block(), afec.ber_comparator()
    received = np.r_[sent[:10_000], random_bytes(rng, 10_000)]
    top.connect(blocks.vector_source_b(sent.tolist()), (sink, 0))
    unending = pdu.pdu_to_tagged_stream(gr.types.byte_t)
    top.connect(unending, (sink, 1))
    vector = pmt.init_u8vector(len(received), received.tolist())
    unending.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, vector))
    with running(top):
        wait_until(lambda: sink.statistics().ber.value > 0.2)
        assert not sink.statistics().locked


def schedules(rng):
    yield [(0, 1 << 16)] * 999 + [(1, 1 << 16)] * 999
    yield [(1, 1 << 16)] * 999 + [(0, 1 << 16)] * 999
    yield [(0, 1000), (1, 1000)] * 999
    for share in 0.3, 0.45, 0.5, 0.55, 0.7:
        yield random_pieces(rng, share)


@pytest.mark.parametrize("kind", ["like rows", "noisy rows", "text", "repeats", "outages"])
def test_every_figure_is_the_same_however_the_streams_arrive(rng, kind):
    text = np.unpackbits(np.fromfile(ROOT / "LICENSE", np.uint8))
    sent = {
        "text": text[: 136 * 2048],
        "repeats": np.tile(text[:51_200], 10),
        "outages": bits(rng, 400 * 2048),
    }.get(kind, like_rows(rng)[:300])
    packets = sent.reshape(-1, 2048)
    received = packets[rng.random(len(packets)) > 0.15].ravel()
    received ^= rng.random(len(received)) < {"noisy rows": 0.02, "text": 0.005}.get(kind, 0)
    if kind == "outages":
        parts = received[:99_999], received[300_000:400_000], received[450_000:600_000]
        received = np.concatenate([each for part in parts for each in (part, bits(rng, 40_001))])

    results = set()
    for schedule in schedules(rng):
        top, messages = gr.top_block(), blocks.message_debug()
        sink = afec.ber_comparator(interval_bytes=5000)
        feeder = Feeder(sink, [np.packbits(sent), np.packbits(received)], schedule, unread=1)
        feeder.connect_in(top)
        top.msg_connect(sink, "statistics", messages, "store")
        run_flowgraph(top, 60)
        heard = [pmt.serialize_str(messages.get_message(i)) for i in range(messages.num_messages())]
        assert len(heard) == len(received) // 40_000
        results.add((repr(sink.statistics()), *heard))
    assert len(results) == 1
    assert sink.statistics().slips > 10


@pytest.mark.parametrize("gap", [1, 17, 40, 60])
def test_a_gap_beyond_the_first_reach_in_like_rows_is_not_errors(rng, gap):
    packets = like_rows(rng)[:300]
    found = compared(packets.ravel(), np.r_[packets[:100], packets[100 + gap :]].ravel())
    assert (found.errors, found.bits_lost, found.slips) == (0, gap * 2048, 1)


def test_a_gap_of_nearly_the_window_is_found(rng):
    sent = bits(rng, 12_000_000)
    found = compared(sent, np.r_[sent[:800_000], sent[8_800_000:]])
    assert (found.errors, found.bits_lost, found.bits_unmatched) == (0, 8_000_000, 0)


def test_a_wrong_lock_on_like_rows_ends_after_a_long_gap(rng):
    packets = like_rows(rng)
    found = compared(packets.ravel(), np.r_[packets[:100], packets[200:]].ravel())
    assert (found.delay_bits, found.locked) == (-100 * 2048, True)


def test_noise_before_anything_is_sent_does_not_stop_the_receiver(rng):
    """The sent stream is held up until far more than the window has been received."""
    top, sink = gr.top_block(), afec.ber_comparator(window_bytes=100_000)
    source = blocks.vector_source_b(random_bytes(rng, 1_200_000).tolist())
    top.connect(source, blocks.skiphead(1, 1_000_000), (sink, 0))
    top.connect(source, (sink, 1))
    run_flowgraph(top, 20)
    found = sink.statistics()
    assert (found.bits, found.errors, found.delay_bits) == (1_600_000, 0, 8_000_000)
