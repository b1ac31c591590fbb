"""Frames whose gain or noise changes along them."""

import numpy as np
import pytest

from gnuradio import afec

from support.frames import add_noise

#: Rungs, and an Es/N0 about half a dB over the threshold of each.
RUNGS = [
    ("qpsk:long_ldpc(rate=1/2)", 1.7),
    ("16apsk:nr_ldpc(rate=1/2)", 7.3),
    ("256nuqam:long_ldpc(rate=2/3)", 18.3),
]
PLACE = np.arange(8192)


def heard(rng, rung, esn0_db, gain=1, noise_db=0, count=20):
    frames = afec.FrameCodec()
    for _ in range(count):
        sent = frames.encode(rung, rng.bytes(frames.capacity(rung)))
        noise = add_noise(rng, np.zeros_like(sent), esn0_db) * 10 ** (noise_db / 20)
        yield frames.decode(sent * gain + noise)


def statuses(frames):
    return {frame.status for frame in frames}


@pytest.mark.parametrize(("rung", "esn0_db"), RUNGS)
@pytest.mark.parametrize(
    "gain",
    [np.linspace(1.5, 0.6, 8192), 1 + 0.4 * np.cos(PLACE / 500), np.where(PLACE < 5000, 1.2, 0.7)],
    ids=["slope", "ripple", "step"],
)
def test_fading_within_a_frame_is_followed(rng, rung, esn0_db, gain):
    assert statuses(heard(rng, rung, esn0_db + 2, gain)) == {"intact"}


@pytest.mark.parametrize(("rung", "esn0_db"), RUNGS)
@pytest.mark.parametrize(("first", "length"), [(3000, 500), (3000, 150), (3090, 60)])
def test_a_burst_of_noise_is_all_but_erased(rng, rung, esn0_db, first, length):
    noise_db = np.where((first <= PLACE) & (first + length > PLACE), esn0_db + 15, 0)
    assert statuses(heard(rng, rung, esn0_db + 2.5, noise_db=noise_db)) == {"intact"}


@pytest.mark.parametrize("rung", ["qpsk:turbo12", "qpsk:none", "64qam:turbo13", "256qam:none"])
def test_a_fading_frame_reports_what_it_could_carry(rng, rung):
    gain = np.linspace(1.4, 0.15, 8192)
    equal_db = 10 * np.log10(np.expm1(np.mean(np.log1p(10**1.5 * gain**2))))
    assert 10 * np.log10(np.mean(10**1.5 * gain**2)) > equal_db + 1
    estimates = [frame.esn0_db for frame in heard(rng, rung, 15, gain)]
    assert np.mean(estimates) == pytest.approx(equal_db, abs=0.25)


@pytest.mark.parametrize(("rung", "esn0_db"), RUNGS)
def test_pilots_that_happen_to_be_clean_do_not_make_their_data_sure(rng, rung, esn0_db):
    noise_db = np.where((PLACE >= 3068) & (PLACE < 3072), -50, 0)
    frames = list(heard(rng, rung, esn0_db + 0.3, noise_db=noise_db))
    assert statuses(frames) == {"intact"}
