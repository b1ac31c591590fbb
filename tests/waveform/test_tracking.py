"""How close the locked synchroniser comes to ideal sync. bench/sync.py measures it in full."""

import numpy as np
import pytest

from gnuradio import afec

from support.waveform import (
    DRIFT,
    SYMBOL_RATE,
    Air,
    Slots,
    coded_frames,
    dongle,
    esn0_db,
    random_frames,
    rayleigh,
    statuses,
)

OFFSETS = {"delay": 100.3, "ppm": 100, "carrier": 0.25, "drift": DRIFT}


def losses_db(rng, frames, esn0, gains=1):
    samples, ideal = Air(esn0, **OFFSETS).send(rng, frames, gains)
    slots = Slots(samples, frame_symbols=frames.shape[1])
    faded = frames * np.abs(gains)
    return esn0_db(ideal, faded) - esn0_db(slots.frames, faded)


@pytest.mark.parametrize("frame_symbols", [1024, 8192])
@pytest.mark.parametrize(("points", "esn0"), [(2, -5), (4, -2.5), (4, 5), (4, 14)])
def test_the_loss_is_below_a_tenth_of_a_db(rng, points, esn0, frame_symbols):
    frames = random_frames(rng, 20 * 8192 // frame_symbols, frame_symbols, points)
    assert losses_db(rng, frames, esn0)[2:].mean() < 0.1


def test_an_unknown_modulation_is_tracked_on_the_known_symbols(rng):
    assert losses_db(rng, random_frames(rng, 10, points=8), 10).mean() < 0.2


def test_at_the_lowest_threshold_bodies_fail_and_headers_do_not(rng):
    frames = coded_frames(rng, 105, "bpsk:turbo14")
    samples, ideal = Air(-6, **OFFSETS).send(rng, frames)
    ours = statuses(Slots(dongle(samples / 15)).frames[5:])
    assert set(ours) == {"intact", "failed"}
    assert 10 <= sum(ours == "failed") <= 1.5 * sum(statuses(ideal[5:]) == "failed")


def test_lock_holds_at_minus_8_db(rng):
    frames = random_frames(rng, 60, points=2)
    gains = np.ones((60, 1))
    gains[0] = 2
    samples, ideal = Air(-8, **OFFSETS).send(rng, frames, gains)
    slots = Slots(samples)
    assert all(slots.locked)
    assert slots.block.acquisitions() == 1
    assert np.mean(esn0_db(ideal, frames) - esn0_db(slots.frames, frames)) < 0.2


@pytest.mark.parametrize(("points", "esn0"), [(2, 0), (4, 15)])
def test_it_follows_rayleigh_fading_and_leaves_the_amplitude(rng, points, esn0):
    frames = random_frames(rng, 40, points=points)
    gains = rayleigh(rng, frames.size, 5 / SYMBOL_RATE).reshape(frames.shape)
    heard = np.abs(gains[:, 192]) ** 2 > 10 ** ((-5 - esn0) / 10)
    assert heard.sum() > 20
    assert losses_db(rng, frames, esn0, gains)[heard].mean() < 0.1


def test_the_data_helps_to_follow_phase_noise(rng):
    """Pilots alone lose 0.75 dB here."""
    frames = random_frames(rng, 10)
    phases = np.cumsum(rng.normal(0, np.sqrt(2 * np.pi * 10 / SYMBOL_RATE), frames.size))
    assert losses_db(rng, frames, 13, np.exp(1j * phases).reshape(frames.shape)).mean() < 0.45


@pytest.mark.parametrize("esn0", [-5, 10])
@pytest.mark.parametrize("symbol", [0, 64, 250, 4000, 8100])
@pytest.mark.parametrize("angle", [np.pi / 2, np.pi])
def test_a_phase_jump_costs_only_the_frame_that_it_hits(rng, angle, symbol, esn0):
    frames = random_frames(rng, 6, points=2)
    gains = np.exp(1j * angle * (np.arange(frames.size) >= 3 * 8192 + symbol))
    assert max(losses_db(rng, frames, esn0, gains.reshape(frames.shape))[4:]) < 0.3


@pytest.mark.parametrize(
    ("rung", "esn0"), [("bpsk:turbo14", -6), ("qpsk:none", -2), ("qpsk:none", 15)]
)
def test_the_deframer_can_measure_the_noise_in_the_output(rng, rung, esn0):
    frames = coded_frames(rng, 25, rung)
    samples, ideal = Air(esn0, **OFFSETS).send(rng, frames)
    ours, codec = Slots(samples).frames[5:], afec.FrameCodec()
    estimates = [np.mean([codec.decode(f).esn0_db for f in x]) for x in (ours, ideal[5:])]
    assert estimates[0] == pytest.approx(estimates[1], abs=0.1)

    np.testing.assert_allclose(np.mean(np.abs(ours) ** 2, axis=1), 1, rtol=1e-3)
    errors = (ours - frames[5:] * np.mean(ours * frames[5:].conj()).real).ravel()
    for lag in (1, 2, 3):
        assert abs(np.vdot(errors[lag:], errors[:-lag])) < 0.01 * np.vdot(errors, errors).real
