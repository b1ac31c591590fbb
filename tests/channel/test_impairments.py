"""Each impairment against its formula, worked in double precision."""

import pickle

import numpy as np
import pytest
from scipy import signal

from gnuradio import afec, blocks, gr
from gnuradio.afec.link import Impairments

from support import run_flowgraph
from support.channel import collect
from support.companion import complaints, construct, place

RATE, POWER = 1e6, 0.39


def through(block, samples, most_items=10**7):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_c(np.asarray(samples, np.complex64).tolist())
    source.set_max_noutput_items(most_items)
    top.connect(source, block, sink)
    run_flowgraph(top)
    return np.array(sink.data())


def path(**settings):
    return afec.path_impairments(Impairments(**settings), RATE, 2, POWER)


def front_end(seed=0, **settings):
    return afec.receiver_impairments(Impairments(**settings), RATE, POWER, seed)


def noise(rng, n):
    return rng.standard_normal(n) + 1j * rng.standard_normal(n)


def test_with_nothing_set_the_samples_pass(rng):
    x = noise(rng, 999).astype(np.complex64)
    assert np.array_equal(through(front_end(), through(path(), x)), x)


def tube(r):
    return 2.1587 * r / (1 + 1.1517 * r**2) * np.exp(4.0033j * r**2 / (1 + 9.1040 * r**2))


def solid_state(r):
    return r / (1 + r**4) ** 0.25


@pytest.mark.parametrize(
    ("model", "curve", "saturating"), [("saleh", tube, 0.93182), ("Rapp", solid_state, 1)]
)
@pytest.mark.parametrize("backoff_db", [0, 6])
def test_an_amplifier_follows_its_curve(rng, model, curve, saturating, backoff_db):
    x, mean = noise(rng, 2000), saturating * 10 ** (-backoff_db / 20)
    expected = curve(mean * abs(x) / POWER**0.5) * x / abs(x) * POWER**0.5 / curve(mean)
    y = through(path(amplifier=model, backoff_db=backoff_db), x)
    assert y == pytest.approx(expected, rel=1e-4)


def test_a_tube_without_back_off_is_at_its_peak():
    x = POWER**0.5 * np.linspace(0, 2, 201)
    assert abs(through(path(amplifier="saleh", backoff_db=0), x)).argmax() == 100


@pytest.mark.parametrize("echoes", [[(-10, 1.3)], [(-6, 30)], [(-3, -1.85, 70), (0, 7.77, -120)]])
def test_echoes_have_their_frequency_response(echoes):
    taps = through(path(echoes=echoes), np.eye(1, 256)[0])
    cycles = np.linspace(-0.675, 0.675, 99)  # a symbol: the whole signal
    wanted = 1 + sum(
        10 ** (e[0] / 20) * np.exp(1j * np.radians(sum(e[2:])) - 2j * np.pi * cycles * e[1])
        for e in echoes
    )
    errors = [
        abs(np.exp(-1j * np.pi * np.outer(cycles, np.arange(256) - lag)) @ taps - wanted).max()
        for lag in range(12)
    ]
    assert min(errors) < 2e-3


def frequencies_hz(y, sample_rate):
    return np.angle(y[1:] * y[:-1].conj()) * sample_rate / (2 * np.pi)


def test_a_carrier_offset_keeps_its_phase():
    expected = np.exp(-2j * np.pi * 0.2345678 * np.arange(70_000))
    y = through(path(carrier_offset_hz=-234_567.8), np.ones(70_000))
    assert abs(y - expected).max() < 1e-5


@pytest.mark.parametrize(
    ("given", "speed", "closest_s"), [([200], 550 / 75, 60), ([200, 10, 30], 550 / 20, 30)]
)
def test_a_doppler_pass_is_the_range_rate_of_a_satellite(given, speed, closest_s):
    block = afec.path_impairments(Impairments(doppler_pass=given, carrier_offset_hz=50), 600)
    range_km = np.hypot(550, speed * (np.arange(72_000) / 600 - closest_s))
    expected_hz = 50 - 200 * np.diff(range_km) * 600 / speed
    assert abs(frequencies_hz(through(block, np.ones(72_000)), 600) - expected_hz).max() < 1e-3


def test_a_clock_offset_moves_a_tone():
    y = through(path(clock_offset_ppm=500), np.exp(0.2j * np.pi * np.arange(20_000)))
    assert frequencies_hz(y, RATE).mean() == pytest.approx(100_050, abs=1)


def test_spurs_have_their_levels_and_places():
    y = through(front_end(spurs=[(10, 40e3), (-3, -123e3)]), np.ones(1000))
    expected = np.zeros(1000)
    expected[[0, 40, -123]] = 1, 10 * POWER, 10**-0.3 * POWER
    assert abs(np.fft.fft(y) / 1000) ** 2 == pytest.approx(expected, abs=1e-3)


def test_bursts_have_their_times_and_power():
    added = through(front_end(bursts=(20, 1e-4, 1e-3)), np.ones(100_000)).reshape(100, 1000) - 1
    bursts = added[:, 900:].ravel()
    assert (added[:, :900].any(), bursts.all()) == (False, True)
    assert np.mean(abs(bursts) ** 2) == pytest.approx(100 * POWER, rel=0.04)
    assert abs(np.mean(bursts[1:] * bursts[:-1].conj())) < 4 * POWER


@pytest.mark.parametrize(
    ("mask", "dbc"),
    [
        ("dvbs2", {60: -25, 316: -37.5, 1e3: -50, 1e4: -73, 1e5: -93, 316e3: -98}),
        ([(1e3, -70), (1e4, -90)], {300: -70, 3162: -80, 2e5: -90}),
    ],
)
def test_phase_noise_follows_its_mask(mask, dbc):
    ones = blocks.vector_source_c([1] * 1000, repeat=True)
    y, _ = collect(ones, blocks.head(8, 2_000_000), front_end(phase_noise=mask))
    assert abs(abs(y) - 1).max() < 1e-6
    hz, one_sided = signal.welch(np.unwrap(np.angle(y).astype(float)), RATE, nperseg=1 << 16)
    for offset_hz, expected in dbc.items():
        near = abs(hz - offset_hz) < max(0.08 * offset_hz, 30)
        assert 10 * np.log10(one_sided[near].mean() / 2) == pytest.approx(expected, abs=1)


def test_swap_and_imbalance(rng):
    x = noise(rng, 999)
    assert through(front_end(swap_iq=True), x) == pytest.approx(x.imag + 1j * x.real)
    y = through(front_end(iq_imbalance=(1, 5)), np.exp(0.2j * np.pi * np.arange(1000)))
    assert 20 * np.log10(y.imag.std() / y.real.std()) == pytest.approx(1, abs=1e-3)
    tone, image = abs(np.fft.fft(y)[[100, -100]]) ** 2
    g, cross = 10 ** (1 / 20), 2 * 10 ** (1 / 20) * np.cos(np.radians(5))
    assert image / tone == pytest.approx((1 + g * g - cross) / (1 + g * g + cross), rel=1e-4)


ALL = {
    "amplifier": "saleh",
    "clock_offset_ppm": 20,
    "echoes": [(-9, 1.2)],
    "carrier_offset_hz": 1e3,
    "doppler_pass": [2e3],
    "spurs": [(0, 3e3)],
    "bursts": (10, 1e-3, 7e-3),
    "phase_noise": "dvbs2",
    "swap_iq": True,
    "iq_imbalance": (1, 5),
}


def test_the_output_depends_on_the_seed_and_not_on_how_the_stream_is_cut(rng):
    x = noise(rng, 70_000)
    whole, cut, other = (
        through(front_end(seed, **ALL), through(path(**ALL), x, most), most)
        for seed, most in ((1, 10**6), (1, 333), (2, 10**6))
    )
    assert np.array_equal(whole, cut)
    assert not np.allclose(whole, other)


def test_companions_settings_arrive(rng):
    x, common = noise(rng, 9000), {"sample_rate": RATE, "signal_power": POWER}
    typed = [(name, repr(value)) for name, value in ALL.items()]
    before = place("afec_path_impairments", **common, **dict(typed[:5]), backoff_db=3)
    after = place("afec_receiver_impairments", **common, **dict(typed[5:]), seed=4)
    assert np.array_equal(through(construct(before), x), through(path(**ALL, backoff_db=3), x))
    assert np.array_equal(through(construct(after), x), through(front_end(4, **ALL), x))
    assert complaints(place("afec_path_impairments", echoes="(-6, 3)"))
    assert complaints(place("afec_receiver_impairments", spurs="[(0, 17e3)]"))


def test_settings_survive_their_repr_their_dictionary_and_pickling():
    settings = Impairments(**ALL, backoff_db=0)
    copies = eval(repr(settings)), Impairments(**settings.to_dict())
    assert (*copies, pickle.loads(pickle.dumps(settings))) == (settings,) * 3


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"amplifier": "klystron"}, "saleh, rapp"),
        ({"echoes": (-6, 3)}, r"an echo must be \(level_db, delay_symbols"),
        ({"echoes": [(-6, -9)]}, "delay_symbols of an echo"),
        ({"spurs": None}, "spurs must be a list"),
        ({"spurs": [(40e3, 0)]}, "level_db of a spur"),
        ({"spurs": [(0, 6e5)]}, "outside the sampled band"),
        ({"carrier_offset_hz": -3e5, "doppler_pass": [3e5]}, "outside the sampled band"),
        ({"bursts": (20, 1e-2, 1e-4)}, "longer than their period"),
        ({"phase_noise": [(1e4, -90), (1e3, -70)]}, "rising offsets"),
        ({"phase_noise": [(0.1, -20)]}, "start the mask further out"),
        ({"iq_imbalance": (np.nan, 0)}, "gain_db"),
        ({"swap_iq": "no"}, "True or False"),
    ],
    ids=str,
)
def test_a_mistake_is_named(settings, words):
    with pytest.raises(ValueError, match=words):
        path(**settings)
