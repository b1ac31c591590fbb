"""A transmitter, a channel and an ideal receiver in NumPy, sharing no code with the blocks."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

import pmt
from gnuradio import afec, blocks, gr

from . import run_flowgraph

#: Silent symbols on each side of a transmission, which keep its ends from wrapping around.
GUARD = 64


def m_sequence(degree, tap, start, length):
    bits = [start >> i & 1 for i in reversed(range(degree))]
    while len(bits) < length:
        bits.append(bits[-degree] ^ bits[-tap])
    return 2.0 * np.array(bits) - 1


def random_frames(rng, count, frame_symbols=8192, points=4):
    """Rows of frames with random PSK data. Eight points are a modulation of the future."""
    word = 1 << 13 | (points.bit_length() - 2) << 10 | 37
    header = [linalg.hadamard(128)[byte & 127] * (-1) ** (byte >> 7) for byte in divmod(word, 256)]
    head = np.r_[m_sequence(7, 6, 0x4B, 128), np.ravel(header) * m_sequence(9, 5, 0x16D, 256)]
    alphabet = np.exp(2j * np.pi * (np.arange(points) + (points == 4) / 2) / points)
    body = rng.choice(alphabet, (count, frame_symbols // 128 - 3, 128))
    body[:, :, 124:] = m_sequence(11, 9, 0x59D, 4 * body.shape[1]).reshape(-1, 4)
    return np.hstack([np.tile(head, (count, 1)), body.reshape(count, -1)]).astype(np.complex64)


def noise(rng, n, power=1.0):
    return rng.standard_normal(2 * n, np.float32).view(np.complex64) * np.float32(power / 2) ** 0.5


def rrc_spectrum(frequency, rolloff):
    skirt = np.clip((np.abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1)
    return np.cos(np.pi / 2 * skirt)


@dataclass(frozen=True)
class Air:
    """What happens to symbols on the way. Frequencies are in cycles per symbol."""

    esn0_db: float = np.inf
    sps: float = 2
    rolloff: float = 0.35
    delay: float = 0  # of the first symbol, in samples
    ppm: float = 0
    carrier: float = 0
    drift: float = 0  # of the carrier, per symbol

    def send(self, rng, frames):
        """The samples, of unit signal power, and the frames that ideal sync makes of them."""
        symbols = np.pad(frames.ravel(), (0, GUARD + int(self.delay / self.sps)))
        m = len(symbols)
        n = round(m * self.sps / (1 + 1e-6 * self.ppm))
        bins = np.r_[0 : (n + 1) // 2, -(n // 2) : 0]
        response = rrc_spectrum(bins / m, self.rolloff) * np.exp(
            -2j * np.pi * bins / n * self.delay
        )
        response = response.astype(np.complex64)
        samples = fft.ifft(fft.fft(symbols)[bins % m] * response * np.float32(n / m))
        samples += noise(rng, n, n / m * 10 ** (-self.esn0_db / 10))

        matched = fft.fft(samples) * response.conj() * np.float32(m / n)
        folded = np.bincount(bins % m, matched.real) + 1j * np.bincount(bins % m, matched.imag)
        ideal = fft.ifft(folded.astype(np.complex64))[: frames.size].reshape(frames.shape)

        t = np.arange(n) / self.sps
        cycles = rng.random() + t * (self.carrier + self.drift * t / 2)
        return (samples * np.exp(2j * np.pi * cycles)).astype(np.complex64), ideal


def eight_bits(samples):
    """As an RTL-SDR gives them, with full scale at 1."""
    codes = np.clip(np.round(samples.view(np.float32) * 127.5 + 127.5), 0, 255)
    return ((codes - 127.5) / 127.5).view(np.complex64)


@dataclass
class Reception:
    slots: np.ndarray
    tags: list
    block: afec.synchroniser

    def tag_values(self, key):
        return np.array([pmt.to_python(t.value) for t in self.tags if str(t.key) == key])

    @property
    def locked(self):
        return self.tag_values("afec_locked")


def through(samples, *chain, most_items=None):
    """The sink that has taken what a chain of blocks made of `samples`."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_c(samples)
    if most_items:
        source.set_max_noutput_items(most_items)
    top.connect(source, *chain, sink)
    run_flowgraph(top)
    return sink


def receive(samples, sps=2, rolloff=0.35, frame_symbols=8192, before=(), most_items=None):
    block = afec.synchroniser(sps, rolloff, frame_symbols)
    if most_items:
        block.set_max_noutput_items(most_items)
    sink = through(samples, *before, block, most_items=most_items)
    return Reception(
        np.array(sink.data(), np.complex64).reshape(-1, frame_symbols), sink.tags(), block
    )


def esn0_db(received, sent):
    """Of each row, with every error but a real scale counted as noise."""
    gain = np.mean((received * sent.conj()).real, axis=-1, keepdims=True)
    error = np.mean(np.abs(received - gain * sent) ** 2, axis=-1)
    return 10 * np.log10(np.maximum(gain[..., 0], 1e-10) ** 2 / (error + 1e-10))
