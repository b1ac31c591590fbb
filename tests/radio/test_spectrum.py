"""Finding the symbol rate of a signal that NumPy made."""

import numpy as np
import pytest

from gnuradio.afec.link.radio._spectrum import find_signal

from support.waveform import Air, dongle, noise

SAMPLES = 1 << 19


@pytest.mark.parametrize(
    ("sps", "rolloff", "esn0_db", "carrier"),
    [(9.6, 0.35, 2, 0.3), (2, 0.35, 10, 0), (4, 0.15, 10, -0.2), (50, 0.35, 30, 0.01)],
)
def test_the_rate_and_the_carrier_are_found_beside_spurs(rng, sps, rolloff, esn0_db, carrier):
    symbols = np.exp(0.5j * np.pi * rng.integers(4, size=(1, int(SAMPLES / sps))))
    samples, _ = Air(esn0_db, sps, rolloff, carrier=carrier * sps).send(rng, symbols)
    for offset in (-0.46, 0.47):  # a symbol rate apart, or nearly
        samples += np.exp(2j * np.pi * (carrier + offset / sps) * np.arange(len(samples)))
    found = find_signal(dongle(samples / 10))
    assert found.symbol_rate == pytest.approx(1 / sps, rel=1e-4)
    assert found.carrier == pytest.approx(carrier, abs=0.05 / sps)


def test_nothing_is_found_where_there_are_no_symbols(rng):
    white = noise(rng, SAMPLES // 4)
    tone = np.exp(0.3j * np.arange(len(white))).astype(np.complex64)
    hump = np.fft.ifft(np.fft.fft(white) * (abs(np.fft.fftfreq(len(white))) < 0.1))
    for samples in (white, white + 9 * tone, hump + white[::-1] / 9, 0 * white, white[:99]):
        assert find_signal(samples) is None
