"""A transmitter, a channel and an ideal receiver in NumPy, sharing no code with the blocks."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

import pmt
from gnuradio import afec, blocks, gr

from . import run_flowgraph
from .frames import build_frame

#: Silent symbols after a transmission, which keep its ends from wrapping around.
GUARD = 64
SYMBOL_RATE = 250e3
#: 100 Hz/s, in cycles per symbol per symbol.
DRIFT = 100 / SYMBOL_RATE**2


def random_frames(rng, count, frame_symbols=8192, points=4):
    """Rows of frames with random PSK data. Eight points are a modulation of the future."""
    header = 1 << 13 | (points.bit_length() - 2) << 10
    frames = np.tile(build_frame("qpsk:none", symbols=frame_symbols, header=header), (count, 1))
    data = frames.reshape(count, -1, 128)[:, 3:, :124]
    alphabet = np.exp(2j * np.pi * (np.arange(points) + (points == 4) / 2) / points)
    data[:] = rng.choice(alphabet, data.shape)
    return frames


def coded_frames(rng, count, rung):
    codec = afec.FrameCodec()
    return np.array([codec.encode(rung, rng.bytes(codec.capacity(rung))) for _ in range(count)])


def statuses(slots):
    codec = afec.FrameCodec()
    return np.array([codec.decode(slot).status for slot in slots])


def noise(rng, n, power=1.0):
    return rng.standard_normal(2 * n, np.float32).view(np.complex64) * np.float32(power / 2) ** 0.5


def rrc_spectrum(frequency, rolloff):
    skirt = np.clip((np.abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1)
    return np.cos(np.pi / 2 * skirt)


def rayleigh(rng, n, doppler):
    """Gains from 64 scatterers, with `doppler` in cycles per sample."""
    t = np.arange(0, n + 64, 64)
    cycles = np.outer(t * doppler, np.cos(rng.uniform(0, 2 * np.pi, 64))) + rng.random(64)
    return np.interp(np.arange(n), t, np.exp(2j * np.pi * cycles).sum(axis=1) / 8)


@dataclass(frozen=True)
class Air:
    """What happens to symbols on the way. Frequencies are in cycles per symbol."""

    esn0_db: float = np.inf
    sps: float = 2
    rolloff: float = 0.35
    delay: float = 0  # of the first symbol, in samples
    ppm: float = 0  # met to within half a sample over the whole transmission
    carrier: float = 0
    drift: float = 0  # of the carrier, per symbol

    def send(self, rng, frames, gains=1):
        """The samples, of unit signal power, and the frames that ideal sync makes of them.

        `gains` fade the symbols, and ideal sync knows their phases.
        """
        symbols = np.pad((frames * gains).ravel(), (0, GUARD + int(self.delay / self.sps)))
        m = len(symbols)
        n = round(m * self.sps / (1 + 1e-6 * self.ppm))
        bins = np.r_[0 : (n + 1) // 2, -(n // 2) : 0]
        shift = np.exp(-2j * np.pi * bins / n * self.delay)
        response = (rrc_spectrum(bins / m, self.rolloff) * shift).astype(np.complex64)
        spectrum = fft.fft(symbols.astype(np.complex64))[bins % m] * response * np.float32(n / m)
        spectrum += noise(rng, n, n * n / m * 10 ** (-self.esn0_db / 10))

        matched = spectrum * response.conj() * np.float32(m / n)
        folded = np.bincount(bins % m, matched.real) + 1j * np.bincount(bins % m, matched.imag)
        ideal = fft.ifft(folded.astype(np.complex64))[: frames.size].reshape(frames.shape)

        t = np.arange(n) / self.sps
        carrier = np.exp(2j * np.pi * (0.3 + t * (self.carrier + self.drift * t / 2)))
        return (
            (fft.ifft(spectrum) * carrier).astype(np.complex64),
            (ideal * np.exp(-1j * np.angle(gains))).astype(np.complex64),
        )


def dongle(samples, dc=0.05 - 0.03j):
    """As an RTL-SDR gives them: with DC, in 8 bits, and with full scale at 1."""
    values = (samples + dc).astype(np.complex64).view(np.float32)
    codes = np.clip(np.round(values * 127.5 + 127.5), 0, 255)
    return ((codes - 127.5) / 127.5).view(np.complex64)


def through(samples, *chain, most_items=None):
    """What a chain of blocks makes of `samples`, and its tags."""
    with tempfile.TemporaryDirectory() as directory:
        # Files are many times faster than the vector blocks, which go through lists.
        before, after = Path(directory, "in"), Path(directory, "out")
        np.asarray(samples, np.complex64).tofile(before)
        top = gr.top_block()
        source = blocks.file_source(8, str(before)) if len(samples) else blocks.vector_source_c([])
        sink = blocks.file_sink(8, str(after))
        tags = tag_store()
        for block in (source, *chain) if most_items else ():
            block.set_max_noutput_items(most_items)
        top.connect(source, *chain, sink)
        top.connect(chain[-1], tags)
        run_flowgraph(top)
        sink.close()
        return np.fromfile(after, np.complex64), tags.current_tags()


def received(samples, sps=2):
    """A receiver that has heard the samples."""
    with tempfile.NamedTemporaryFile() as file:
        np.asarray(samples, np.complex64).tofile(file.name)
        top, receiver = gr.top_block(), afec.receiver(samples_per_symbol=sps)
        top.connect(blocks.file_source(8, file.name), receiver, blocks.null_sink(1))
        run_flowgraph(top)
        return receiver


def tag_store():
    store = blocks.tag_debug(8, "")
    store.set_display(False)
    store.set_save_all(True)
    return store


class Slots:
    """Runs a synchroniser over samples, after the blocks `before`, and keeps its output."""

    def __init__(self, samples, sps=2, rolloff=0.35, frame_symbols=8192, before=(), **options):
        self.block = afec.synchroniser(sps, rolloff, frame_symbols)
        symbols, self.tags = through(samples, *before, self.block, **options)
        self.frames = symbols.reshape(-1, frame_symbols)

    def tag_values(self, key):
        return [pmt.to_python(tag.value) for tag in self.tags if str(tag.key) == key]

    @property
    def locked(self):
        return self.tag_values("afec_locked")


def esn0_db(received, sent):
    """Of each row, with every error but a real scale counted as noise."""
    power = np.mean(np.abs(sent) ** 2, axis=-1, keepdims=True)
    gain = np.mean((received * sent.conj()).real, axis=-1, keepdims=True) / power
    error = np.mean(np.abs(received - gain * sent) ** 2, axis=-1)
    return 10 * np.log10((np.maximum(gain, 1e-10) ** 2 * power)[..., 0] / (error + 1e-10))
