"""Finding a signal's symbol rate and carrier without decoding it, to say why nothing decodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import gr

#: Enough to find the symbol rate at an Es/N0 of 0 dB, with up to 20 samples a symbol.
_EXCERPT_SAMPLES = 1 << 20
_BINS, _SMOOTHED_BINS = 4096, 9
#: In noise, one of the 1e5 bins searched has this many times their median once in 1e4 times.
_LINE_POWER = 30


@dataclass(frozen=True)
class Sighted:
    """Both are in cycles a sample."""

    symbol_rate: float
    carrier: float


class Excerpt(gr.sync_block):
    """Keeps the loudest stretch of the samples, for as long as it is `wanted`."""

    def __init__(self) -> None:
        super().__init__("excerpt", [np.complex64], None)
        self.wanted = True
        self._parts: list[NDArray[np.complex64]] = []
        self._count, self._energy = 0, 0.0
        self._loudest = (0.0, self._parts)
        self._searched: tuple[float, Sighted | None] = (0.0, None)

    def work(self, inputs: Any, _: Any) -> int:
        if not self.wanted:
            return len(inputs[0])
        part = inputs[0][: _EXCERPT_SAMPLES - self._count].copy()
        self._parts.append(part)
        self._count += len(part)
        with np.errstate(all="ignore"):
            self._energy += float(np.einsum("i,i", *[part.view(np.float32)] * 2))
        if self._energy > self._loudest[0]:
            self._loudest = (self._energy, self._parts)
        if self._count == _EXCERPT_SAMPLES:
            self._parts, self._count, self._energy = [], 0, 0.0
        return len(part)

    def signal(self) -> Sighted | None:
        """The search is repeated only when there is a louder stretch."""
        energy, parts = self._loudest
        if energy > self._searched[0]:
            self._searched = (energy, find_signal(np.concatenate(parts.copy())))
        return self._searched[1]


def find_signal(samples: NDArray[np.complex64]) -> Sighted | None:
    """The strongest linearly modulated signal, if its symbol rate is beyond doubt.

    1. A root-raised-cosine spectrum is one symbol rate wide at half its height.
    2. The squared envelope has a line at exactly that rate, which is sought near that width.
    """
    from scipy import fft, ndimage

    per_bin = len(samples) // _BINS
    if per_bin < 8:
        return None
    spectrum = fft.fft(np.nan_to_num(samples[: per_bin * _BINS], posinf=0, neginf=0).astype("D"))
    power = (np.abs(spectrum) ** 2).reshape(_BINS, per_bin).mean(axis=1)
    smooth = ndimage.median_filter(power, _SMOOTHED_BINS, mode="wrap")  # which drops spurs and DC
    band = _half_power_band(ndimage.uniform_filter1d(smooth, _SMOOTHED_BINS, mode="wrap"))
    if band is None:
        return None
    centre, width = band

    # Noise and spurs would hide the line, and two spurs would make one of their own.
    from_centre = np.abs((np.arange(_BINS) / _BINS - centre + 0.5) % 1 - 0.5)
    passed = (from_centre < 0.75 * width) & (power < 3 * smooth)
    envelope = np.abs(fft.ifft(spectrum * passed.repeat(per_bin))) ** 2
    size = 2 * len(envelope)
    lines = np.abs(fft.rfft(envelope - envelope.mean(), size)) ** 2
    first = int(0.85 * width * size)
    near = lines[first : int(1.2 * width * size)]
    # The envelope's own spectrum falls steeply here, so each bin is judged by its neighbours.
    if len(near) < 256:
        return None
    stretches = np.array_split(near, 8)
    ratios = np.concatenate([stretch / (np.median(stretch) + 1e-300) for stretch in stretches])
    best = int(ratios.argmax())
    return Sighted((first + best) / size, centre) if ratios[best] > _LINE_POWER else None


def _half_power_band(power: NDArray[np.float64]) -> tuple[float, float] | None:
    """The centre and the width of the widest-topped hump above the noise, in cycles a sample."""
    floor = np.quantile(power, 0.2)
    peak = int(power.argmax())
    around = np.roll(power, -peak) - floor
    height = around[0]
    for _ in range(2):  # the second time from the hump's mean height, since its peak is noisy
        below = np.flatnonzero(around < height / 2)
        if not len(below):
            return None
        above, under = below[0], len(power) - 1 - below[-1]
        height = np.median(np.roll(around, under)[: max(above + under, 1)])
    centre = (peak + (above - under) / 2) / len(power)
    return float((centre + 0.5) % 1 - 0.5), float((above + under) / len(power))
