"""The BER sink with two inputs, and the warning of the one with one."""

import numpy as np
import pytest

from gnuradio import afec, blocks, gr

from support import ROOT, random_bytes, run_flowgraph, run_python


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


def test_packets_lost_from_a_table_of_like_rows_are_not_errors(rng):
    rows = np.c_[np.arange(20_000) * 8, np.full(20_000, 8), rng.integers(0, 64, 20_000)]
    packets = np.unpackbits(rows.astype("<u8").view(np.uint8)).reshape(-1, 2048)
    kept = np.r_[True, rng.random(len(packets) - 2) > 0.1, True]
    found = compared(packets.ravel(), packets[kept].ravel())
    assert found.ber.value < 1e-5
    assert found.bits_lost == pytest.approx(packets[~kept].size, rel=0.01)


def test_it_follows_a_fade(rng):
    sent, ber = bits(rng, 300_000), np.repeat([0, 0.1, 0, 0.2, 1e-3, 0.02], 50_000)
    flips = rng.random(len(sent)) < ber
    found = compared(sent, sent ^ flips)
    assert (found.bits, found.errors, found.slips) == (len(sent), flips.sum(), 0)
