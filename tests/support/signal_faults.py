"""What real radios do to a signal, in NumPy, sharing no code with the blocks.

Each function takes samples of unit signal power at `sps` samples a symbol.
"""

import numpy as np
from scipy import fft

from .waveform import noise, rrc_spectrum

#: DVB-S2's typical phase noise: offsets in Hz, and levels in dBc/Hz.
TYPICAL_MASK = ((1e2, 1e3, 1e4, 1e5, 1e6), (-25, -50, -73, -93, -103))


def swapped(samples):
    return (samples.imag + 1j * samples.real).astype(np.complex64)


def echo_response(frequency, echoes):
    """`echoes` are (delay in symbols, level in dB, phase in radians). The power stays 1."""

    def response(f):
        return 1 + sum(
            10 ** (db / 20) * np.exp(1j * (p - 2 * np.pi * f * d)) for d, db, p in echoes
        )

    band = np.linspace(-1, 1, 2001)
    power = np.average(np.abs(response(band)) ** 2, weights=rrc_spectrum(band, 0.35) ** 2)
    return response(frequency) / np.sqrt(power)


def echoed(samples, sps, echoes):
    n = fft.next_fast_len(len(samples) + round(32 * sps))
    response = echo_response(fft.fftfreq(n, 1 / sps), echoes).astype(np.complex64)
    return fft.ifft(fft.fft(samples, n) * response)[: len(samples)]


def equalised_esn0_db(esn0_db, echoes):
    """After the ideal linear equaliser: MMSE, fractionally spaced and infinitely long."""
    f = (np.arange(1000) + 0.5) / 1000
    folded = sum(np.abs(rrc_spectrum(x, 0.35) * echo_response(x, echoes)) ** 2 for x in (f, f - 1))
    return 10 * np.log10(1 / np.mean(1 / (1 + 10 ** (esn0_db / 10) * folded)) - 1)


def tones(n, sps, spurs, drift=0):
    """`spurs` are (cycles per symbol, level in dB)."""
    t = np.arange(n) / sps
    total = np.zeros(n, np.complex64)
    for frequency, level_db in spurs:
        total += 10 ** (level_db / 20) * np.exp(
            2j * np.pi * (t * (frequency + drift * t / 2) + 0.1)
        )
    return total


def bursts(rng, n, sps, level_db=20, length=25, period=2500):
    """White noise for `length` symbols in each `period`."""
    on = (np.arange(n) / sps + rng.uniform(0, period)) % period < length
    total = np.zeros(n, np.complex64)
    total[on] = noise(rng, on.sum(), 10 ** (level_db / 10))
    return total


def unbalanced(samples, gain_db=1, phase_deg=5):
    """The Q branch is stronger, and its oscillator leans towards I's."""
    angle = np.radians(phase_deg)
    q = 10 ** (gain_db / 20) * (samples.imag * np.cos(angle) + samples.real * np.sin(angle))
    return (samples.real + 1j * q).astype(np.complex64)


def typical_phase(rng, n, sample_rate):
    """Radians. The mask is flat beyond its first and its last point."""
    m = fft.next_fast_len(n, real=True)
    hz = np.maximum(fft.rfftfreq(m, 1 / sample_rate), 1)
    density = 10 ** (np.interp(np.log(hz), np.log(TYPICAL_MASK[0]), TYPICAL_MASK[1]) / 10)
    return fft.irfft(fft.rfft(rng.standard_normal(m)) * np.sqrt(density * sample_rate), m)[:n]


def turned(samples, radians):
    return samples * np.exp(1j * radians).astype(np.complex64)
