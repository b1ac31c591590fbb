"""Each remedy against a fault made in NumPy. bench/remedies.py measures the losses in full."""

import numpy as np
import pytest

from gnuradio import afec, blocks
from gnuradio.afec.link._remedies import remedies_json, remedy_phrases

from support import signal_faults as faults
from support.waveform import (
    SYMBOL_RATE,
    Air,
    Slots,
    coded_frames,
    esn0_db,
    noise,
    random_frames,
    rayleigh,
    received,
    statuses,
    through,
)

SPS = 4
IDLE = {
    "echo_db": None,
    "spurs": [],
    "bursts_blanked": 0,
    "iq_imbalance": None,
    "phase_noise_deg": None,
}


class Link:
    """Frames, their samples, and noise to add to them."""

    def __init__(self, rng, esn0, rung="qpsk:none", count=6, **air):
        self.frames = coded_frames(rng, count, rung)
        self.signal = Air(sps=SPS, delay=5.3, **air).send(rng, self.frames)[0]
        self.noise, ideal_noise = Air(esn0, SPS, delay=5.3, **air).send(rng, 0 * self.frames)
        self.ideal_db = esn0_db(self.frames + ideal_noise, self.frames)
        self.n = len(self.signal)

    def hear(self, samples):
        """Each frame's Es/N0 below ideal sync's, and the remedies that are at work."""
        slots = Slots(samples, SPS)
        return self.ideal_db - esn0_db(slots.frames, self.frames), at_work(slots.block)


def at_work(block):
    return {key: value for key, value in block.remedies().items() if value != IDLE.get(key, value)}


@pytest.mark.parametrize(
    ("rung", "esn0"), [("bpsk:none", -4), ("qpsk:none", 2), ("64qam:none", 16), ("256qam:none", 26)]
)
def test_on_a_clean_channel_all_are_idle(rng, rung, esn0):
    link = Link(rng, esn0, rung, 12)
    losses, remedies = link.hear(link.signal + link.noise)
    assert remedies == {}
    assert losses.mean() < 0.05


@pytest.mark.parametrize("frame_symbols", [1024, 8192])
def test_a_frame_that_repeats_is_no_spur_and_no_imbalance(rng, frame_symbols):
    frames = np.tile(random_frames(rng, 1, frame_symbols), (131072 // frame_symbols, 1))
    assert at_work(Slots(Air(30).send(rng, frames)[0], frame_symbols=frame_symbols).block) == {}


def test_fading_is_no_burst_and_no_echo(rng):
    frames = random_frames(rng, 30)
    gains = rayleigh(rng, frames.size, 30 / SYMBOL_RATE).reshape(frames.shape)
    assert set(at_work(Slots(Air(25).send(rng, frames, gains)[0]).block)) <= {"phase_noise_deg"}


@pytest.mark.parametrize(("rung", "esn0"), [("qpsk:turbo12", 2.5), ("64qam:nr_ldpc(rate=1/2)", 14)])
def test_swapped_i_and_q_decode_from_the_first_frame_and_are_named(rng, rung, esn0):
    samples = Air(esn0, carrier=0.1).send(rng, coded_frames(rng, 4, rung))[0]
    for heard, phrases in ((samples, []), (faults.swapped(samples), ["I/Q swapped"])):
        rx = received(heard)
        assert rx.deframer.counts().frames_intact == 4
        assert remedy_phrases(remedies_json(rx.synchroniser, rx.deframer, SYMBOL_RATE)) == phrases


def test_a_swap_is_found_after_bpsk_after_a_fade_and_when_it_ends(rng):
    frames = np.r_[coded_frames(rng, 6, "bpsk:turbo12"), coded_frames(rng, 34, "qpsk:turbo78")]
    gains = np.ones((40, 1))
    gains[6:14] = 0.4
    frames[:34] = frames[:34].conj()
    counts = received(Air(9).send(rng, frames, gains)[0]).deframer.counts()
    assert (counts.frames_intact, counts.iq_swapped) == (32, False)


@pytest.mark.parametrize("esn0", [0, 25])
@pytest.mark.parametrize(("sps", "carrier"), [(4, 0.4), (4, 0.8), (4, -1), (4, 1.9), (9.6, -3.75)])
def test_a_carrier_anywhere_in_the_band_is_found_on_its_first_frame(rng, sps, carrier, esn0):
    frames = random_frames(rng, 2)
    slots = Slots(Air(esn0, sps, carrier=carrier).send(rng, frames)[0], sps)
    assert min(esn0_db(slots.frames, frames)) > esn0 - 0.5
    assert slots.block.carrier_offset() == pytest.approx(carrier, abs=1e-4)


@pytest.mark.parametrize("carrier", [0.9, 2, -3.1, 3.75])
def test_the_skirts_of_a_noiseless_signal_are_not_taken_for_it(rng, carrier):
    frames = random_frames(rng, 2)
    chain = [afec.pulse_shaper(8), blocks.rotator_cc(2 * np.pi * carrier / 8)]
    slots = Slots(frames.ravel(), 8, before=chain)
    assert slots.block.carrier_offset() == pytest.approx(carrier, abs=1e-4)
    assert min(esn0_db(slots.frames, frames)) > 35


def test_a_signal_is_found_beside_a_stronger_one(rng):
    frames = random_frames(rng, 12)
    samples = Air(0, 8, carrier=2.2).send(rng, frames)[0]
    other = Air(sps=8, carrier=0.7).send(rng, np.exp(2j * np.pi * rng.random(frames.shape)))[0]
    assert esn0_db(Slots(samples + 3 * other, 8).frames[-1], frames[-1]) > -0.5


def test_the_search_can_be_kept_from_another_station(rng):
    samples = Air(10, SPS, carrier=1.2).send(rng, random_frames(rng, 3))[0]
    for limit, acquisitions in ((1.1, 0), (1.3, 1)):
        block = afec.synchroniser(SPS)
        block.set_carrier_range(limit)
        through(samples, block)
        assert block.acquisitions() == acquisitions
    with pytest.raises(ValueError, match="range must be"):
        block.set_carrier_range(-1)


@pytest.mark.parametrize("frame_symbols", [1024, 8192])
@pytest.mark.parametrize("hz_per_s", [-6400, 2000])
def test_a_low_orbits_doppler_is_followed(rng, hz_per_s, frame_symbols):
    frames = random_frames(rng, 20 * 8192 // frame_symbols, frame_symbols)
    air = Air(0, ppm=25, carrier=0.2, drift=hz_per_s / SYMBOL_RATE**2)
    samples, ideal = air.send(rng, frames)
    slots = Slots(samples, frame_symbols=frame_symbols)
    losses = esn0_db(ideal, frames) - esn0_db(slots.frames, frames)
    assert losses.mean() < 0.1
    assert slots.block.acquisitions() == 1
    assert slots.block.remedies()["drift"] == pytest.approx(air.drift, rel=0.15)


@pytest.mark.parametrize(("rung", "esn0"), [("qpsk:none", 3), ("64qam:none", 20)])
@pytest.mark.parametrize(
    "echoes",
    [
        [(1.5, -10, 0)],
        [(3, -6, 0)],
        [(8, -6, 2)],
        [(-2, -6, 1)],
        [(-1.5, -12, 1), (2.3, -9, 4), (7.5, -12, 0)],
    ],
)
def test_echoes_cost_little_more_than_with_the_ideal_equaliser(rng, echoes, rung, esn0):
    link = Link(rng, esn0, rung, ppm=50)
    losses, remedies = link.hear(faults.echoed(link.signal, SPS, echoes) + link.noise)
    excess = losses - (esn0 - faults.equalised_esn0_db(esn0, echoes))
    assert excess[0] < 0.8
    assert max(excess[2:]) < 0.5
    power = sum(10 ** (db / 10) for _, db, _ in echoes)
    assert remedies == {"echo_db": pytest.approx(10 * np.log10(power), abs=1.5)}


def test_the_equaliser_follows_an_echo_that_changes_and_ends(rng):
    link = Link(rng, 15, count=9)
    parts = [faults.echoed(link.signal, SPS, [(3, -8, phase)]) for phase in (0, 2)] + [link.signal]
    thirds = np.minimum(np.arange(link.n) // (3 * 8192 * SPS), 2)
    losses, remedies = link.hear(np.choose(thirds, parts) + link.noise)
    assert max(losses) < 2
    assert max(losses[7:]) < 0.1
    assert remedies == {}


@pytest.mark.parametrize(
    ("spurs", "drift"),
    [
        ([(0.11, 0)], 0),
        ([(0.2, -15)], 0),
        ([(-0.3, 10), (0.11, 10), (0.13, 10)], 0),
        ([(0.002, 10)], 0),
        ([(0.4, 10)], 100 / SYMBOL_RATE**2),
    ],
)
def test_spurs_are_cancelled_from_the_first_frame_and_named(rng, spurs, drift):
    link = Link(rng, 7, carrier=0.05)
    tones = faults.tones(link.n, SPS, spurs, drift)
    losses, remedies = link.hear(link.signal + link.noise + tones + 0.3)
    assert max(losses) < 0.2
    found = sorted((spur["offset"], spur["level_db"]) for spur in remedies.pop("spurs"))
    np.testing.assert_allclose([f for f, _ in found], [f for f, _ in spurs], atol=2e-4)
    np.testing.assert_allclose([db for _, db in found], [db for _, db in spurs], atol=1)
    assert remedies == {}


def test_a_spur_that_comes_and_goes_costs_only_the_frames_at_its_ends(rng):
    link = Link(rng, 7, count=9)
    frame = np.arange(link.n) / (8192 * SPS)
    tone = faults.tones(link.n, SPS, [(0.11, 5)]) * ((frame > 2.4) & (frame < 5.6))
    losses, remedies = link.hear(link.signal + link.noise + tone)
    assert max(np.delete(losses, [2, 5])) < 0.2
    assert remedies == {}


@pytest.mark.parametrize(
    ("rung", "esn0", "level_db"),
    [("qpsk:turbo12", 2, 20), ("qpsk:turbo34", 5.5, 60), ("64qam:nr_ldpc(rate=3/4)", 17, 20)],
)
def test_bursts_are_erased_and_counted(rng, rung, esn0, level_db):
    link = Link(rng, esn0, rung, 16)
    bursts = faults.bursts(rng, link.n, SPS, level_db)
    slots = Slots(link.signal + link.noise + bursts, SPS)
    assert set(statuses(slots.frames)) == {"intact"}
    assert at_work(slots.block) == {"bursts_blanked": pytest.approx(16 * 8192 / 2500, abs=1)}
    hit = bursts[5::SPS][: link.frames.size] != 0
    assert not slots.frames.ravel()[hit].any()
    assert np.mean(slots.frames == 0) < 1.4 * hit.mean()


def test_another_stations_packets_beside_the_signal_erase_nothing(rng):
    link = Link(rng, 15)
    packets = np.exp(2j * np.pi * rng.random((6, 8192))) * (np.arange(8192) % 2000 > 1900)
    other = Air(sps=SPS, delay=5.3, carrier=1.6).send(rng, packets)[0]
    losses, remedies = link.hear(link.signal + link.noise + 10 * other)
    assert max(losses) < 0.2
    assert remedies == {}


@pytest.mark.parametrize("first", [-10, 40, 250, 490, 8170])
def test_a_burst_may_hit_any_part_of_a_frame(rng, first):
    link = Link(rng, 18, "64qam:nr_ldpc(rate=3/4)", 3)
    samples, start = link.signal + link.noise, SPS * (8192 + first)
    samples[start : start + 100 * SPS] += noise(rng, 100 * SPS, 100)
    assert list(statuses(Slots(samples, SPS).frames)) == ["intact"] * 3


@pytest.mark.parametrize("carrier", [0, 0.2])
def test_iq_imbalance_is_corrected_and_measured(rng, carrier):
    link = Link(rng, 18, "64qam:none", carrier=carrier)
    losses, remedies = link.hear(faults.unbalanced(link.signal + link.noise, 1, -5) + 0.1)
    assert max(losses) < 0.2
    imbalance = {"gain_db": pytest.approx(1, abs=0.15), "phase_deg": pytest.approx(-5, abs=1)}
    assert remedies == {"iq_imbalance": imbalance}


@pytest.mark.parametrize(("rung", "esn0"), [("qpsk:none", 1), ("8psk:none", 8), ("8psk:none", 11)])
def test_dvb_s2s_typical_phase_noise_is_followed(rng, rung, esn0):
    link = Link(rng, esn0, rung, 10)
    phase = faults.typical_phase(rng, link.n, SPS * 1e6)
    losses, remedies = link.hear(faults.turned(link.signal, phase) + link.noise)
    assert losses.mean() < 0.45
    steps_deg = np.degrees(np.std(np.diff(phase[:: 128 * SPS])))
    assert remedies == {"phase_noise_deg": pytest.approx(steps_deg, rel=0.5)}


@pytest.mark.parametrize(("rung", "esn0"), [("bpsk:turbo12", 2), ("qpsk:nr_ldpc(rate=1/2)", 28)])
def test_the_same_phase_noise_at_a_quarter_of_the_rate_misreads_no_header(rng, rung, esn0):
    samples = Air(esn0).send(rng, coded_frames(rng, 100, rung))[0]
    slots = Slots(faults.turned(samples, faults.typical_phase(rng, len(samples), 2 * SYMBOL_RATE)))
    decoded = list(map(afec.FrameCodec().decode, slots.frames))
    assert [frame.rung for frame in decoded] == [rung] * 100
    assert sum(frame.status == "intact" for frame in decoded) >= 99
    assert slots.block.remedies()["drift"] == 0


@pytest.mark.parametrize("gap", [(2.5, 2.99), (3.5, 4)])
def test_a_signal_that_stops_or_returns_within_a_frame_shows_no_remedy(rng, gap):
    link = Link(rng, 20, count=4)
    frame = np.arange(link.n) / (8192 * SPS)
    assert link.hear(link.signal * ((frame < gap[0]) | (frame > gap[1])) + link.noise)[1] == {}


def test_all_at_once_and_however_the_input_is_cut(rng):
    link = Link(rng, 6, "qpsk:turbo12", 8, carrier=0.9, drift=3000 / SYMBOL_RATE**2, ppm=30)
    signal = faults.echoed(link.signal, SPS, [(2.5, -8, 1)])
    signal = faults.turned(signal, faults.typical_phase(rng, link.n, SPS * 1e6))
    trouble = link.noise + faults.tones(link.n, SPS, [(1.1, 5)]) + faults.bursts(rng, link.n, SPS)
    samples = faults.unbalanced(faults.swapped(signal + trouble))

    rx = received(samples, SPS)
    assert rx.deframer.counts().frames_intact == 8
    found = remedies_json(rx.synchroniser, rx.deframer, SYMBOL_RATE)
    assert len(remedy_phrases(found)) == len(found) == 7
    assert found["spurs"][0]["offset_hz"] == pytest.approx(-1.1 * SYMBOL_RATE, abs=5)
    assert found["drift_hz_per_s"] == pytest.approx(-3000, abs=600)
    np.testing.assert_array_equal(
        Slots(samples, SPS).frames, Slots(samples, SPS, most_items=509).frames
    )
