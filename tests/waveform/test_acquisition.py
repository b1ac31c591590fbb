"""Finding frames, and finding them again."""

import numpy as np
import pytest

from gnuradio import afec, blocks, channels, gr

from support import run_flowgraph
from support.waveform import (
    DRIFT,
    Air,
    Slots,
    coded_frames,
    dongle,
    esn0_db,
    noise,
    random_frames,
    statuses,
)

PERIOD = 2 * 8192


def frames_in(slots, frames, least_db):
    """For each slot, the number of the frame that it holds, or None."""
    scores = [esn0_db(slot, frames) for slot in slots.frames]
    return [int(score.argmax()) if score.max() > least_db else None for score in scores]


@pytest.mark.parametrize("level_db", [-12, -32, -52])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_first_frame_decodes_with_every_impairment_at_once(rng, sign, level_db):
    frames = coded_frames(rng, 4, "qpsk:turbo13")
    air = Air(0, delay=rng.uniform(0, 8000), ppm=100 * sign, carrier=sign / 4, drift=sign * DRIFT)
    samples = air.send(rng, frames)[0] / np.sqrt(3) * 10 ** (level_db / 20)
    slots = Slots(dongle(samples) if level_db > -40 else samples + 0.3 - 0.2j)
    assert list(statuses(slots.frames)) == ["intact"] * 4
    assert slots.block.acquisitions() == 1
    assert slots.block.level_db() == pytest.approx(level_db, abs=0.3)
    assert slots.block.clock_error_ppm() == pytest.approx(100 * sign, abs=10)
    drifted = sign * (0.25 + DRIFT * (air.delay / 2 + 8192 * (np.arange(4) + 0.5)))
    np.testing.assert_allclose(slots.tag_values("afec_carrier_offset"), drifted, atol=2e-5)
    assert slots.block.carrier_offset() == slots.tag_values("afec_carrier_offset")[-1]


@pytest.mark.parametrize("level_db", [-12, -52])
def test_eight_bits_serve_over_40_db(rng, level_db):
    """The weaker signal is a third of a step, and only the converter's noise carries it."""
    frames = coded_frames(rng, 3, "bpsk:turbo14")
    samples = Air(carrier=0.25, ppm=-100).send(rng, frames)[0] * 10 ** (level_db / 20)
    slots = Slots(dongle(samples + noise(rng, len(samples), 127.5**-2 / 4)))
    assert list(statuses(slots.frames)) == ["intact"] * 3


@pytest.mark.parametrize(("sps", "carrier", "ppm"), [(4, 0.25, 100), (2, -0.25, -100)])
def test_a_file_crosses_gnu_radios_channel_model_whole(rng, sps, carrier, ppm):
    data = rng.bytes(10_000)
    top, shaper, sink = gr.top_block(), afec.pulse_shaper(sps), blocks.vector_sink_b()
    sync = afec.synchroniser(sps)
    noise_voltage = np.sqrt(shaper.mean_power() * sps / 10**0.3)
    top.connect(
        blocks.vector_source_b(list(data)),
        afec.framer("qpsk:turbo12"),
        shaper,
        channels.channel_model(noise_voltage, carrier / sps, 1 + ppm * 1e-6, noise_seed=5),
        blocks.add_const_cc(0.5j),
        sync,
        afec.deframer(),
        sink,
    )
    run_flowgraph(top)
    assert bytes(sink.data()) == data
    assert sync.clock_error_ppm() == pytest.approx(ppm, abs=1)


def test_a_start_at_any_sample_loses_no_whole_frame(rng):
    frames = random_frames(rng, 4, 1024)
    samples = Air(3, carrier=-0.25, ppm=100).send(rng, frames)[0]
    # Frames that begin half a period in lie where one search ends and the next begins.
    for start in [*range(1, 2048, 97), *range(1018, 1031), 2047]:
        found = frames_in(Slots(samples[start:], frame_symbols=1024), frames, 1.5)
        assert [n for n in found if n] == [1, 2, 3], start


@pytest.mark.parametrize("sps", [2.0001, 2.4, 9.6, 64])
def test_any_sample_rate(rng, sps):
    frames = random_frames(rng, 3, 2048)
    samples, ideal = Air(10, sps, delay=7.7, ppm=100, carrier=0.25).send(rng, frames)
    slots = Slots(samples, sps, frame_symbols=2048)
    assert max(esn0_db(ideal, frames) - esn0_db(slots.frames, frames)) < 0.1


@pytest.mark.parametrize("rolloff", [0.1, 0.2, 1])
def test_any_rolloff(rng, rolloff):
    frames = random_frames(rng, 3)
    samples, ideal = Air(5, 3, rolloff, delay=7.7, ppm=100, carrier=0.25).send(rng, frames)
    slots = Slots(samples, 3, rolloff)
    assert max(esn0_db(ideal, frames) - esn0_db(slots.frames, frames)) < 0.1


@pytest.mark.parametrize("ppm", [100, -100])
def test_the_longest_frame_is_followed_from_its_first_symbol_to_its_last(rng, ppm):
    frames = random_frames(rng, 1, 65536, points=2)
    samples, ideal = Air(-5, ppm=ppm, carrier=0.1, drift=DRIFT).send(rng, frames)
    slots = Slots(samples, frame_symbols=65536)
    assert esn0_db(ideal, frames) - esn0_db(slots.frames, frames) < 0.2


@pytest.mark.parametrize("count", [1, 3])
def test_a_recording_may_hold_its_frames_and_no_sample_more(rng, count):
    frames = coded_frames(rng, count, "qpsk:none")
    slots = Slots(Air(carrier=0.25).send(rng, frames)[0][: count * PERIOD] + 2)
    assert list(statuses(slots.frames)) == ["intact"] * count


@pytest.mark.parametrize("dropped", [1, 2, 3, 50, 5000, 8000, 12000])
def test_dropped_samples_cost_only_the_slot_that_they_hit(rng, dropped):
    frames = random_frames(rng, 6)
    samples = Air(0, ppm=100, carrier=0.2).send(rng, frames)[0]
    slots = Slots(np.delete(samples, np.s_[2 * PERIOD + 2000 : 2 * PERIOD + 2000 + dropped]))
    # When over half a period is gone, the next frame has to share a slot with the one hit.
    expected = [0, 1, None, 3, 4, 5] if dropped < PERIOD / 2 else [0, 1, None, 4, 5]
    found = frames_in(slots, frames, -0.5)
    assert [*found[:2], None, *found[3:]] == expected
    assert slots.block.acquisitions() == 2


@pytest.mark.parametrize("esn0", [0, 20])
@pytest.mark.parametrize(
    "jump", [0.0003, 0.001, 0.002, 0.003, 1 / 256, 0.005, 1 / 128, -1 / 4, -0.4]
)
def test_a_retuned_carrier_is_found_within_two_frames(rng, jump, esn0):
    frames = random_frames(rng, 6)
    samples = Air(esn0, carrier=0.2).send(rng, frames)[0]
    samples[40000:] *= np.exp(1j * np.pi * jump * np.arange(len(samples) - 40000))
    assert frames_in(Slots(samples), frames, esn0 - 0.7)[4:] == [4, 5]


def test_a_blackout_keeps_the_slots_and_ends_with_the_first_frame_after_it(rng):
    frames = random_frames(rng, 20)
    gains = np.ones((20, 1))
    gains[3:17] = 0
    slots = Slots(Air(0, ppm=100, carrier=0.2, drift=DRIFT).send(rng, frames, gains)[0])
    assert frames_in(slots, frames, -0.5) == [0, 1, 2, *[None] * 14, 17, 18, 19]
    assert slots.locked == [True] * 7 + [False] * 10 + [True] * 3
    assert [bool(slot.any()) for slot in slots.frames] == slots.locked


def test_another_transmitter_takes_over(rng):
    frames = random_frames(rng, 6)
    first = Air(0, ppm=100, carrier=0.25).send(rng, frames[:3])[0]
    second = Air(0, delay=11111, ppm=-100, carrier=-0.25).send(rng, frames[3:])[0]
    slots = Slots(np.r_[first * 100 + 30, second - 1j])
    assert [n for n in frames_in(slots, frames, -0.5) if n is not None] == list(range(6))


def test_nothing_locks_on_what_is_not_a_frame(rng):
    n = 20 * PERIOD
    unframed = rng.choice([-1, 1], (20, 8192))
    bursts = noise(rng, n) * np.repeat(10 ** rng.uniform(-2, 0, n // 128), 128)
    parts = [noise(rng, 2 * n, power) for power in (1e-4, 1e-2, 1)]
    parts += [np.zeros(n), np.ones(n), np.exp(0.3j * np.arange(n)), bursts]
    parts += [dongle(noise(rng, n, 1e-6)), Air(20).send(rng, unframed)[0]]
    slots = Slots(np.concatenate(parts))
    assert slots.block.acquisitions() == 0
    assert not slots.frames.any()
