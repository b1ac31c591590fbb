import numpy as np
import pytest

from gnuradio import afec, blocks, gr
from gnuradio.afec import fades

from support.channel import collect, through_channel

FADES = {
    "awgn": fades.awgn(),
    "two-state": fades.two_state(12, 0.3, 0.1, seed=1),
    "slow Rayleigh": fades.rayleigh(0.7, seed=1),
    "Rician": fades.rayleigh(11, 3, seed=1),
    "fast Rayleigh": fades.rayleigh(900, seed=1),
    "storm": fades.rain(storm_db=16, storm_s=3, scintillation_db=0.3, seed=1),
    "trace": fades.trace([0, 0.5, 0.5, 0.7, 2], [0, 3, 9, 30, -2]),
}
each_fade = pytest.mark.parametrize("fade", FADES.values(), ids=FADES)
RATE = 1e4
TIMES = np.arange(30_001) / RATE


@pytest.fixture
def signal(rng):
    return np.exp(2j * np.pi * rng.random(len(TIMES)))


@each_fade
def test_the_channel_and_the_source_follow_the_fade(fade, signal):
    faded, _ = through_channel(signal, fade, np.inf, RATE)
    np.testing.assert_allclose(faded, signal * fade.gain(TIMES), atol=1e-3)
    gains, tags = collect(
        afec.fading_source(fade, RATE), blocks.head(gr.sizeof_gr_complex, len(TIMES))
    )
    np.testing.assert_allclose(gains, fade.gain(TIMES), atol=1e-3)
    assert tags == {"afec_true_gain": {i: gains[i] for i in range(0, len(TIMES), 1024)}}


def test_coherent_applies_the_magnitude_alone(signal):
    fade = FADES["Rician"]
    faded, _ = through_channel(signal, fade, np.inf, RATE, coherent=True)
    np.testing.assert_allclose(faded, signal * np.abs(fade.gain(TIMES)), atol=1e-3)


@each_fade
def test_output_does_not_depend_on_how_the_stream_is_cut(fade, signal):
    whole, whole_tags = through_channel(signal[:9000], fade, 3, RATE, seed=9)
    for most_items in (7, 1025):
        cut, tags = through_channel(signal[:9000], fade, 3, RATE, seed=9, most_items=most_items)
        assert np.array_equal(cut, whole)
        assert tags == whole_tags


def test_noise_power_counts_the_symbol_length_and_the_signal_power():
    zeros = np.zeros(200_000)
    noise, _ = through_channel(zeros, FADES["trace"], 10, RATE, 4, signal_power=0.5)
    assert (noise.real.var(), noise.imag.var()) == pytest.approx((0.1, 0.1), rel=0.015)
    assert abs(np.mean(noise**2)) < 0.002
    other, _ = through_channel(zeros, FADES["trace"], 10, RATE, 4, signal_power=0.5, seed=1)
    assert abs(np.mean(noise * other.conj())) < 0.002


def test_tags_and_getter_give_the_true_state():
    fade, rate, n = FADES["Rician"], 2e5, 9000
    channel = afec.fading_channel(fade, esn0_db=0, sample_rate=rate)
    channel.set_esn0_db(120)
    channel.set_attenuation_db(20)
    faded, tags = collect(blocks.vector_source_c(np.ones(n)), channel)
    np.testing.assert_allclose(faded, 0.1 * fade.gain(np.arange(n) / rate), atol=1e-4)

    at = np.arange(0, n, 2000)
    assert channel.tag_interval() == 2000
    assert list(tags["afec_true_esn0_db"]) == list(at)
    np.testing.assert_allclose(list(tags["afec_true_gain"].values()), faded[at], atol=1e-5)
    expected = 100 - fade.attenuation_db(np.append(at, n - 1) / rate)
    told = [*tags["afec_true_esn0_db"].values(), channel.true_esn0_db()]
    np.testing.assert_allclose(told, expected, atol=0.02)


@pytest.mark.parametrize(
    "setting",
    [
        {"fade": None},
        {"esn0_db": np.nan},
        {"sample_rate": 0},
        {"samples_per_symbol": 0},
        {"signal_power": -1},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        afec.fading_channel(**{"fade": fades.awgn(), "esn0_db": 0, "sample_rate": 1} | setting)


def test_a_refused_setter_changes_nothing():
    channel = afec.fading_channel(fades.awgn(), 7, RATE)
    with pytest.raises(ValueError, match="attenuation_db"):
        channel.set_attenuation_db(np.nan)
    assert (channel.esn0_db(), channel.attenuation_db(), channel.true_esn0_db()) == (7, 0, 7)
