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


def test_wild_symbols_stay_within_full_scale_and_pass(rng):
    symbols = random_frames(rng, 1, 1024)[0]
    clean = shape(symbols)
    symbols[[10, 20, 30, 40]] = 50 - 50j, np.nan, np.inf, -1e38
    samples = shape(symbols)
    assert np.abs(samples.view(np.float32)).max() == 1
    np.testing.assert_array_equal(samples[120:], clean[120:])


def test_the_cut_of_the_input_changes_nothing(rng):
    symbols = random_frames(rng, 1, 1024)[0]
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
