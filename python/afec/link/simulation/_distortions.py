"""The impairments that GNU Radio has no block for.

Each is a function of some samples and of the place of the first in the stream. No result depends
on how the stream is cut.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
Distortion = Callable[[Samples, int], Samples]

_PAGE = 1 << 15
#: A fractional delay reaches this many samples to each side.
_DELAY_REACH = 8
#: One seed gives independent numbers for each purpose.
_PHASE_NOISE, _BURSTS = 1, 2


def saleh(r2: Any) -> Any:
    """The complex gain of Saleh's travelling-wave tube, at an input power r^2.

    amplitude = 2.1587 r / (1 + 1.1517 r^2),  phase = 4.0033 r^2 / (1 + 9.1040 r^2)
    """
    return 2.1587 / (1 + 1.1517 * r2) * _phasors(4.0033 * r2 / (1 + 9.1040 * r2))


def rapp(r2: Any) -> Any:
    """The gain of Rapp's solid-state amplifier, of smoothness 2: amplitude = r / (1 + r^4)^(1/4)"""
    return 1 / np.sqrt(np.hypot(1, r2))


def amplifier(model: str, backoff_db: float, signal_power: float) -> Distortion:
    """Scaled so that a sample of the mean power passes unchanged."""
    gain, saturating = {"saleh": (saleh, 1 / 1.1517), "rapp": (rapp, 1.0)}[model]
    mean = saturating * 10 ** (-backoff_db / 10)
    drive, level = mean / signal_power, np.complex64(1 / gain(np.array([mean]))[0])
    return lambda x, first: x * (level * gain(drive * (x.real**2 + x.imag**2)))


def echo_taps(echoes: Sequence[Sequence[float]], samples_per_symbol: float) -> Samples:
    """The direct path, late by whole samples, and a Kaiser-windowed sinc for each echo."""
    paths = [
        (10 ** (level_db / 20) * np.exp(1j * math.radians(phase_deg)), delay * samples_per_symbol)
        for level_db, delay, phase_deg in echoes
    ]
    first = min(0, *(math.floor(delay) + 1 - _DELAY_REACH for _, delay in paths))
    last = max(0, *(math.floor(delay) + _DELAY_REACH for _, delay in paths))
    n = np.arange(first, last + 1)
    taps: NDArray[np.complex128] = (n == 0).astype(complex)
    for gain, delay in paths:
        inside = np.maximum(1 - ((n - delay) / _DELAY_REACH) ** 2, 0)
        taps += gain * np.sinc(n - delay) * np.i0(6 * np.sqrt(inside)) / np.i0(6) * (inside > 0)
    return taps.astype(np.complex64)


def carrier(
    offset_hz: float, doppler_pass: Sequence[float] | None, sample_rate: float
) -> Distortion:
    """f = offset - F u / sqrt(1 + u^2), with u = (t - closest) / T and T = F / rate.

    That is the Doppler shift of a straight pass. Its integral is -F T sqrt(1 + u^2) cycles.
    """

    def page(index: int) -> Samples:
        time_s = np.arange(index * _PAGE, (index + 1) * _PAGE) / sample_rate
        cycles = offset_hz * time_s
        if doppler_pass:
            greatest_hz, rate, closest_s = doppler_pass
            span_s, since_s = greatest_hz / rate, time_s - closest_s
            # sqrt(1 + u^2) - 1, in a form that keeps its digits
            cycles -= greatest_hz * since_s**2 / (span_s + np.sqrt(span_s**2 + since_s**2))
        return _phasors(2 * np.pi * (cycles - np.rint(cycles)))

    return _paged(np.multiply, page, _PAGE)


def phase_noise(mask: Sequence[Sequence[float]], sample_rate: float, seed: int) -> Distortion:
    """A Gaussian phase whose two-sided spectrum is the mask, held flat beyond its ends.

    Pieces are drawn in frequency and overlap by half, under a sine window, which keeps the
    variance even. A piece is long enough to resolve the mask's first point.
    """
    offsets_hz, dbc = np.transpose(mask)
    half = max(_PAGE, 1 << math.ceil(math.log2(2 * sample_rate / offsets_hz[0])))
    bins_hz = np.maximum(np.fft.rfftfreq(2 * half, 1 / sample_rate), offsets_hz[0])
    density = 10 ** (np.interp(np.log(bins_hz), np.log(offsets_hz), dbc) / 10)
    spread = np.sqrt(density * sample_rate * half)
    window = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))

    @functools.lru_cache(2)
    def piece(index: int) -> NDArray[np.float64]:
        spectrum = spread * _normal(half + 1, seed, _PHASE_NOISE, index)
        return np.asarray(window * np.fft.irfft(spectrum))

    return _paged(np.multiply, lambda i: _phasors(piece(i)[half:] + piece(i + 1)[:half]), half)


def bursts(
    power: float, length_s: float, period_s: float, sample_rate: float, seed: int
) -> Distortion:
    """White noise in the last `length_s` of each period."""
    period = period_s * sample_rate
    quiet = period - length_s * sample_rate

    def page(index: int) -> Samples:
        middles = np.arange(index * _PAGE, (index + 1) * _PAGE) + 0.5
        hit = middles - period * np.floor(middles / period) >= quiet
        noise = np.zeros(_PAGE, np.complex64)
        noise[hit] = math.sqrt(power / 2) * _normal(int(hit.sum()), seed, _BURSTS, index)
        return noise

    return _paged(np.add, page, _PAGE)


def _paged(combine: np.ufunc, page: Callable[[int], Samples], size: int) -> Distortion:
    """Combines the stream with a signal that is made in pages, at fixed places."""
    page = functools.lru_cache(1)(page)

    def distort(x: Samples, first: int) -> Samples:
        y = np.empty_like(x)
        for start in range(-(first % size), x.size, size):
            here = slice(max(start, 0), min(start + size, x.size))
            signal = page((first + start) // size)[here.start - start : here.stop - start]
            combine(x[here], signal, out=y[here])
        return y

    return distort


def _phasors(radians: NDArray[Any]) -> Samples:
    """exp(j radians). In single precision, NumPy's sine is ten times as fast as its exp."""
    single, result = radians.astype(np.float32), np.empty(radians.size, np.complex64)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def _normal(n: int, *key: int) -> Samples:
    """Complex Gaussian values, each part of variance 1."""
    return np.random.default_rng(key).standard_normal(2 * n, np.float32).view(np.complex64)
