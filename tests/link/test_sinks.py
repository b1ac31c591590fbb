"""The test pattern and the two sinks that check it."""

import numpy as np
import pytest
from scipy import stats

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec import studies

from support import run_flowgraph
from support.frames import Reception, add_noise, frames_of, stored


def pattern(length, seed=0):
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(afec.pattern_source(seed, length), sink)
    run_flowgraph(top)
    return np.array(sink.data(), np.uint8)


def check(data, tags=()):
    top, sink, store = gr.top_block(), afec.ber_sink(interval_bytes=10_000), blocks.message_debug()
    top.connect(blocks.vector_source_b(data.tolist(), tags=tags), sink)
    top.msg_connect(sink, "statistics", store, "store")
    run_flowgraph(top)
    return sink.statistics(), stored(store)


def flips(rng, length, ber):
    return np.packbits(rng.random(8 * length) < ber)


def test_the_pattern_is_balanced_and_seeded():
    bits = np.unpackbits(pattern(100_000))
    assert bits.mean() == pytest.approx(0.5, abs=0.002)
    assert np.mean(bits != np.unpackbits(pattern(100_000, 1))) == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize("ber", [0, 1e-3, 0.2, 0.5])
def test_errors_are_counted_exactly(rng, ber):
    errors = flips(rng, 50_003, ber)
    result, messages = check(pattern(50_003) ^ errors)
    assert (result.bits, result.errors) == (8 * 50_003, np.unpackbits(errors).sum())
    assert [message["bytes_lost"] for message in messages] == [0] * 5


def test_the_interval_is_wilsons_for_lone_errors_and_wider_for_bursts():
    data = pattern(102_400)
    lone, burst = data.copy(), data.copy()
    lone[::1024] ^= 1
    burst[:100] ^= 1
    wilson = stats.binomtest(100, 8 * data.size).proportion_ci(method="wilson")
    ber = check(lone)[0].ber
    assert (ber.low, ber.high) == pytest.approx((wilson.low, wilson.high), rel=1e-5)
    assert check(burst)[0].ber.high > 3 * wilson.high


@pytest.mark.parametrize(
    ("start", "length"), [(0, 5), (0, 999), (1003, 1), (2048, 64), (4061, 7777)]
)
def test_dropped_bytes_are_lost_not_wrong(start, length):
    result, _ = check(np.delete(pattern(30_000), np.s_[start : start + length]))
    assert (result.errors, result.bytes_lost) == (0, length)


def test_alignment_returns_on_a_noisy_stream(rng):
    data = np.delete(pattern(60_000), np.s_[20_000:21_111])
    result, _ = check(data ^ flips(rng, data.size, 0.01))
    assert result.bytes_lost == 1111
    assert result.ber.value == pytest.approx(0.01, rel=0.06)


def test_a_deframers_gap_is_lost_not_wrong():
    data = pattern(30_000)
    data[9000:21_000] = 0
    tag = gr.tag_utils.python_to_tag((9000, pmt.intern("afec_lost"), pmt.from_uint64(12_000)))
    result, _ = check(data, [tag])
    assert (result.bits, result.errors, result.bytes_lost) == (8 * 18_000, 0, 12_000)


def test_without_the_sent_frames_failed_ones_are_scored_by_the_pattern(rng):
    frames = frames_of(pattern(101 * 1874))[:100]
    frames[1:] = add_noise(rng, frames[1:], 6)
    frames[40:50] = 0
    sink = Reception(frames).link_sink
    total, by_rung = sink.statistics(), sink.statistics_by_rung()
    assert (total.frames, total.frames_lost, total.availability.value) == (100, 99, 0)
    assert (by_rung["unknown"].frames, by_rung["qpsk:none"].frames) == (10, 90)
    theory = stats.norm.sf(np.sqrt(10**0.6)) * 89 / 90
    assert total.residual_ber.value == pytest.approx(theory, rel=0.015)
    assert total.channel_ber.value == pytest.approx(theory, rel=0.015)


class Damage(gr.basic_block):
    """Adds noise, silences frames 20 to 29 and removes frames 50 to 52."""

    def __init__(self, rng):
        super().__init__("damage", [(np.complex64, 8192)], [(np.complex64, 8192)])
        self.rng = rng

    def general_work(self, inputs, outputs):
        number = self.nitems_read(0)
        outputs[0][0] = 0 if 20 <= number < 30 else add_noise(self.rng, inputs[0][0], 3)
        self.consume(0, 1)
        return 0 if 50 <= number < 53 else 1


def test_with_the_sent_frames_every_loss_has_its_rung(rng):
    top, damage, store = gr.top_block(), Damage(rng), blocks.message_debug()
    framer, deframer = afec.framer("qpsk:turbo12", frame_limit=100), afec.deframer()
    sink = afec.link_sink(interval_frames=50)
    vectors, symbols = blocks.stream_to_vector(8, 8192), blocks.vector_to_stream(8, 8192)
    top.connect(afec.pattern_source(), framer, vectors, damage, symbols, deframer)
    top.connect(deframer, blocks.null_sink(1))
    top.connect((deframer, 1), (sink, 0))
    top.connect((framer, 1), (sink, 1))
    top.msg_connect(sink, "statistics", store, "store")
    run_flowgraph(top)

    (rung, result), *others = sink.statistics_by_rung().items()
    assert (rung, others, result.frames, result.frames_lost) == ("qpsk:turbo12", [], 100, 13)
    assert result.availability.value == pytest.approx(0.8)
    assert result.goodput.value == pytest.approx(0.87 * 8 * afec.FrameCodec().capacity(rung) / 8192)
    assert result.channel_ber.low < stats.norm.sf(np.sqrt(10**0.3)) < result.channel_ber.high
    assert result.residual_ber.value == 0
    assert stored(store)[-1]["rungs"][rung]["frames_lost"] == 13


def scored(rungs, esn0_db, inputs=2):
    """The link sink's figures for 40 frames on each rung in turn."""
    top, codes = gr.top_block(), [rung.split(":")[1] for rung in rungs]
    framer = afec.framer(rungs[0], frame_limit=40 * len(rungs), lockstep=True, symbol_rate=8192)
    for i, rung in enumerate(rungs):
        decision = {"rung": rung, "time_s": 40.0 * i, "until_s": 40.0 * (i + 1)}
        framer._post(pmt.intern("decisions"), pmt.to_pmt(decision))
    channel = afec.fading_channel(afec.fades.awgn(), esn0_db, 8192, seed=1, coherent=True)
    deframer, sink = afec.deframer(codes=codes), afec.link_sink(codes=codes)
    top.connect(afec.pattern_source(), framer, channel, deframer, blocks.null_sink(1))
    for port, block in enumerate([deframer, framer][:inputs]):
        top.connect((block, 1), (sink, port))
    run_flowgraph(top)
    return sink.statistics_by_rung()


@pytest.mark.parametrize("rung", ["256qam:none", "256qam:long_ldpc(rate=15/16)", "256qam:v27"])
def test_dense_frames_are_scored_though_they_overfill_a_record(rung):
    (result,) = scored([rung], 23).values()
    (theory,) = studies.ber("none", modulation="256qam", esn0_db=[23], decisions="hard")["points"]
    assert result.frames_lost == (0 if rung.endswith("v27") else 40)
    assert result.channel_ber.value == pytest.approx(theory["theory_ber"], rel=0.08)


def test_rungs_whose_header_numbers_collide_are_each_credited():
    rungs = ["qpsk:v27+interleave(depth=28)", "qpsk:v27p78+interleave(depth=14)"]
    heads = [afec.FrameCodec().encode(rung, b"")[:384] for rung in rungs]
    np.testing.assert_array_equal(*heads)
    for inputs in (1, 2):
        figures = {name: (s.frames, s.frames_lost) for name, s in scored(rungs, 16, inputs).items()}
        assert figures == dict.fromkeys(rungs, (40, 0))


def test_a_ber_sink_that_has_compared_nothing_has_no_ber():
    assert np.isnan(afec.ber_sink().statistics().ber.value)
