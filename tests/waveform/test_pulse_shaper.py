import itertools

import numpy as np
import pytest
from scipy import signal

from gnuradio import afec
from gnuradio.filter import firdes

from support.waveform import random_frames, through


def shape(symbols, *settings, **options):
    return through(symbols, afec.pulse_shaper(*settings), **options)[0]


@pytest.mark.parametrize(("sps", "rolloff"), [(2, 0.35), (3, 0.1), (5, 1), (8, 0.25), (256, 0.5)])
def test_it_filters_with_gnu_radios_pulse(rng, sps, rolloff):
    symbols = random_frames(rng, 1, 1024)[0]
    shaper = afec.pulse_shaper(sps, rolloff)
    samples = through(symbols, shaper)[0]

    taps = np.array(firdes.root_raised_cosine(1, sps, 1, rolloff, 2 * shaper.delay_samples() + 1))
    expected = signal.upfirdn(
        taps * np.sqrt(shaper.mean_power() * sps / sum(taps**2)), symbols, sps
    )
    np.testing.assert_allclose(samples[: len(expected)], expected, atol=1e-4)
    assert len(samples) >= len(expected) + 32 * sps
    assert not samples[len(expected) :].any()


@pytest.mark.parametrize("sps", [2, 3, 16])
def test_the_worst_symbols_come_near_full_scale_unclipped(sps):
    pulse = shape([1], sps).real
    worst = np.concatenate([np.sign(pulse[phase::sps])[::-1] for phase in range(sps)]) * (1 - 1j)
    samples = shape(worst, sps)
    assert 0.9 < np.abs(samples.view(np.float32)).max() < 1


def dense_symbols(rng, modulation, n):
    return rng.choice(afec.Modulator(modulation).points, n)


@pytest.mark.parametrize("modulation", afec.modulations()[2:])
@pytest.mark.parametrize(("sps", "rolloff"), [(2, 0.35), (3, 0.2), (4, 0.35), (9, 0.35)])
def test_dense_constellations_do_not_clip_and_keep_the_mean_power(rng, modulation, sps, rolloff):
    symbols = dense_symbols(rng, modulation, 60_000)
    samples = shape(symbols, sps, rolloff)
    assert np.abs(samples.view(np.float32)).max() < 1
    power = np.sum(np.abs(samples) ** 2) / (sps * np.sum(np.abs(symbols) ** 2))
    assert power == pytest.approx(afec.pulse_shaper(sps, rolloff).mean_power(), rel=0.01)

    # A quarter of the size needs no cancelling, so it shows what the cancelling changed.
    linear = 4 * shape(symbols / 4, sps, rolloff)
    assert np.sum(np.abs(samples - linear) ** 2) < 10**-3.5 * np.sum(np.abs(linear) ** 2)


def test_cancelling_peaks_leaves_the_spectrum_as_it_is(rng):
    symbols = dense_symbols(rng, "256nuqam", 60_000)
    linear = 4 * shape(symbols / 4, 4)
    clipped = linear.view(np.float32).clip(-1, 1).view(np.complex64)
    spill = []
    for samples in (shape(symbols, 4), linear, clipped):
        frequency, density = signal.welch(samples, 4, return_onesided=False)
        spill.append(density[np.abs(frequency) > 0.8].sum())
    assert spill[0] < 1.05 * spill[1] < spill[2] / 2


def test_wild_symbols_stay_within_full_scale_and_pass(rng):
    symbols = random_frames(rng, 1, 1024)[0]
    clean = shape(symbols)
    symbols[[10, 20, 30, 40]] = 50 - 50j, np.nan, np.inf, -1e38
    samples = shape(symbols)
    assert np.abs(samples.view(np.float32)).max() == 1
    np.testing.assert_array_equal(samples[120:], clean[120:])


def test_the_cut_of_the_input_changes_nothing(rng):
    symbols = np.r_[random_frames(rng, 1, 1024)[0], dense_symbols(rng, "256nuqam", 2000)]
    outputs = [shape(symbols, 3, most_items=most) for most in (None, 3, 50, 771)]
    for a, b in itertools.pairwise(outputs):
        np.testing.assert_array_equal(a, b)


def test_no_symbols_give_no_samples():
    assert len(shape([])) == 0


@pytest.mark.parametrize(
    ("name", "value"),
    [("samples_per_symbol", v) for v in (1, 0, -2, 257)] + [("rolloff", v) for v in (0, 2, np.nan)],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(ValueError, match=f"{name} must be from .*, not {value}"):
        afec.pulse_shaper(**{name: value})
