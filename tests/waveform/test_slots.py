"""The synchroniser's contract with the scheduler and the deframer."""

import threading

import numpy as np
import pytest

from gnuradio import afec, blocks, gr

from support import ROOT, run_flowgraph, run_python
from support.waveform import Air, Slots, coded_frames, esn0_db, noise, random_frames, statuses

SHORT = 1024
PERIOD = 2 * SHORT


def eventful(rng):
    """Samples that take a synchroniser through all of its states."""
    parts = [noise(rng, 5000)]
    for gap in (0, 900, 40 * PERIOD, 700):
        air = Air(3, delay=rng.random(), ppm=100, carrier=rng.uniform(-0.25, 0.25))
        parts += [air.send(rng, random_frames(rng, 3, SHORT))[0], noise(rng, gap)]
    return np.concatenate(parts)


class Tap(gr.sync_block):
    """A source that lets samples out up to a limit, and a sink that counts symbols."""

    def __init__(self, samples=None):
        ports = (None, [np.complex64]) if samples is not None else ([np.complex64], None)
        super().__init__("tap", *ports)
        self.samples, self.count, self.limit = samples, 0, 0
        self.changed = threading.Condition()

    def work(self, inputs, outputs):
        with self.changed:
            if inputs:
                n = len(inputs[0])
            else:
                self.changed.wait_for(lambda: self.limit > self.count, 0.05)
                n = min(self.limit - self.count, len(outputs[0]))
                outputs[0][:n] = self.samples[self.count : self.count + n]
            self.count += n
            self.changed.notify_all()
            return n

    def allow(self, limit):
        with self.changed:
            self.limit = limit
            self.changed.notify_all()

    def reaches(self, count):
        with self.changed:
            return self.changed.wait_for(lambda: self.count >= count, 10)


@pytest.mark.parametrize(("make", "slack"), [("eventful", 0.55), ("locked", 0.02)])
def test_a_slot_comes_out_soon_after_its_period(rng, make, slack):
    samples = (
        eventful(rng) if make == "eventful" else Air(3).send(rng, random_frames(rng, 9, SHORT))[0]
    )
    top, source, sink = gr.top_block(), Tap(samples), Tap()
    top.connect(source, afec.synchroniser(frame_symbols=SHORT), sink)
    top.start()
    try:
        for slots in range(1, len(samples) // PERIOD):
            source.allow(round((slots + slack) * PERIOD))
            assert sink.reaches(slots * SHORT)
    finally:
        top.stop()
        top.wait()


def test_the_cut_of_the_input_changes_nothing(rng):
    samples = eventful(rng)
    whole = Slots(samples, frame_symbols=SHORT)
    assert whole.block.acquisitions() == 4
    assert [tag.offset for tag in whole.tags] == list(
        np.repeat(np.arange(len(whole.frames)), 2) * SHORT
    )
    for most in (37, 1024, 5001):
        cut = Slots(samples, frame_symbols=SHORT, most_items=most)
        assert cut.frames.tobytes() == whole.frames.tobytes()
        assert cut.locked == whole.locked


@pytest.mark.parametrize("periods", [0, 0.001, 0.45, 0.55, 1, 1.45, 7.55])
def test_the_slots_are_the_periods_rounded(rng, periods):
    n = round(periods * PERIOD)
    for samples in (
        np.zeros(n),
        noise(rng, n),
        Air().send(rng, random_frames(rng, 8, SHORT))[0][:n],
    ):
        assert len(Slots(samples, frame_symbols=SHORT).frames) == round(periods)


@pytest.mark.parametrize("gap", [0.3, 0.45, 0.7])
def test_relocking_again_and_again_does_not_shift_the_count(rng, gap):
    burst = np.r_[
        Air().send(rng, random_frames(rng, 2, SHORT))[0][: 2 * PERIOD], np.zeros(int(gap * PERIOD))
    ]
    slots = Slots(np.tile(burst, 20), frame_symbols=SHORT)
    assert len(slots.frames) == round(20 * len(burst) / PERIOD)
    assert slots.block.acquisitions() == 20


@pytest.mark.parametrize("ppm", [900, -900])
def test_slot_k_is_frame_k_after_the_clock_has_slipped_by_a_frame(rng, ppm):
    """The clock error is far more than any radio's, to keep the test short."""
    frames = random_frames(rng, 1200, SHORT)
    sps = 3 * (1 + ppm * 1e-6)
    slots = Slots(frames.ravel(), sps, frame_symbols=SHORT, before=[afec.pulse_shaper(3)])
    assert min(esn0_db(slots.frames, frames)) > 5


def test_the_last_frame_comes_out_of_every_run(rng):
    frames = coded_frames(rng, 3, "qpsk:none")
    for _ in range(30):
        slots = Slots(frames.ravel(), before=[afec.pulse_shaper()])
        assert list(statuses(slots.frames)) == ["intact"] * 3


def test_a_finished_flowgraph_can_run_again(rng):
    frames = random_frames(rng, 2)
    top, source, sink = (
        gr.top_block(),
        blocks.vector_source_c(frames.ravel()),
        blocks.vector_sink_c(),
    )
    top.connect(source, afec.pulse_shaper(), afec.synchroniser(), sink)
    for _ in range(2):
        source.rewind()
        run_flowgraph(top)
    assert min(esn0_db(np.reshape(sink.data(), (2, 2, -1)), frames).ravel()) > 35


def test_the_largest_frame_passes_with_default_buffers(rng):
    frames = random_frames(rng, 2, 65536)
    slots = Slots(frames.ravel(), 64, frame_symbols=65536, before=[afec.pulse_shaper(64)])
    assert min(esn0_db(slots.frames, frames)) > 35


def test_bad_samples_are_counted_and_poison_nothing(rng):
    frames = random_frames(rng, 8)
    samples = Air(10, carrier=0.1).send(rng, frames)[0]
    places = np.r_[0, 100, 20000:20004, len(samples) - 1]
    samples[places] = np.nan, np.inf, -np.inf, complex(0, np.nan), 3e38, 1e20j, np.nan
    samples[3 * 16384 : 4 * 16384] = np.nan
    slots = Slots(samples)
    assert slots.block.bad_samples() == 7 + 16384
    assert np.isfinite(slots.frames).all()
    assert min(np.delete(esn0_db(slots.frames, frames), 3)) > 9.5


def test_the_link_returns_after_random_bits(rng):
    """As when a recording is read in the wrong format."""
    frames = random_frames(rng, 12, SHORT)
    clean = Air(10).send(rng, frames)[0]
    for first in (0, 300, 1500):
        samples = clean.copy()
        samples[3 * PERIOD + first : 8 * PERIOD] = np.frombuffer(
            rng.bytes(8 * (5 * PERIOD - first)), "c8"
        )
        slots = Slots(samples, frame_symbols=SHORT)
        assert np.isfinite(slots.frames).all()
        assert min(esn0_db(slots.frames, frames)[9:]) > 9


@pytest.mark.parametrize("scale", [1e-12, 32768, 1e12])
def test_the_level_does_not_matter(rng, scale):
    samples = Air(5, carrier=0.1).send(rng, random_frames(rng, 2))[0]
    np.testing.assert_allclose(Slots(samples * scale).frames, Slots(samples).frames, atol=0.02)


@pytest.mark.parametrize("target", afec.simd_targets()[1:])
def test_every_vector_target_agrees(rng, target, tmp_path):
    frames = random_frames(rng, 3)
    script = f"""
import numpy as np
from gnuradio import afec, blocks
from support.waveform import Slots
chain = [afec.pulse_shaper(3), blocks.rotator_cc(0.4)]
np.save("{tmp_path}/out.npy", Slots(np.load("{tmp_path}/in.npy"), 3, before=chain).frames)
"""
    symbols = frames.ravel() + noise(rng, frames.size, 0.5)
    np.save(tmp_path / "in.npy", symbols)
    done = run_python("-c", script, env={"AFEC_SIMD_TARGET": target}, cwd=ROOT / "tests")
    assert done.returncode == 0, done.stderr
    best = Slots(symbols, 3, before=[afec.pulse_shaper(3), blocks.rotator_cc(0.4)]).frames
    assert min(esn0_db(best, frames)) > 2.7
    assert min(esn0_db(np.load(tmp_path / "out.npy"), best)) > 45


@pytest.mark.parametrize(
    ("name", "value"),
    [("samples_per_symbol", v) for v in (1.9, 0, 300, np.nan, np.inf)]
    + [("rolloff", v) for v in (0, 1.1, np.nan)]
    + [("frame_symbols", v) for v in (0, 896, 1100, 65664)],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(ValueError, match=f"{name} must be .*not {value}| {value}[; ].*use "):
        afec.synchroniser(**{name: value})
