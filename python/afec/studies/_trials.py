"""Counts a real codec's errors on random messages."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._channel import add_noise, bpsk_llrs
from .._codes import Codec
from .._link import Modulator
from ._sweep import Job, Task

CHANNELS = ("awgn", "rayleigh", "bsc")
#: Coded bits in one call of the codec, which should stay in the cache, and in one task.
_BATCH_BITS, _TASK_BITS = 1 << 18, 1 << 24
_MOST_TASKS_A_ROUND = 256
#: A frame is decoded whole, and each of its bits takes several floats meanwhile.
_MOST_CODED_BITS = 1 << 26

Bytes = NDArray[np.uint8]
codec_of = functools.lru_cache(maxsize=64)(Codec)
_modulator_of = functools.lru_cache(maxsize=64)(Modulator)


def binomial_interval(hits: float, trials: float) -> tuple[float, float]:
    """The 95% interval of Clopper and Pearson; with no hits, the one-sided 95% bound."""
    if hits == 0:
        return 0.0, -math.expm1(math.log(0.05) / trials)
    low = special.betaincinv(hits, trials - hits + 1, 0.025)
    high = special.betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1
    return float(low), float(high)


@dataclass(frozen=True)
class Tally:
    frames: int = 0
    bits: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    #: The sum over the frames of the square of each one's bit errors.
    squares: int = 0

    @classmethod
    def of(cls, sent: Bytes, decoded: Bytes) -> "Tally":
        wrong = sent ^ decoded
        errors = np.unpackbits(wrong[wrong.any(axis=1)], axis=1).sum(axis=1, dtype=np.int64)
        return cls(len(sent), 8 * sent.size, len(errors), int(errors.sum()), int(errors @ errors))

    def counts(self) -> list[float]:
        return [self.frames, self.bits, self.frame_errors, self.bit_errors, self.squares]

    def plus(self, counts: list[float]) -> "Tally":
        return Tally(*(int(a + b) for a, b in zip(self.counts(), counts, strict=True)))

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    def ber_interval(self, noisier: "Tally | None" = None) -> tuple[float, float]:
        """A 95% interval that allows for a decoder's errors coming in bursts.

        With no errors to show their size, a bad frame is taken to be as bad as those of a
        `noisier` channel were, or else to have half of its bits wrong.
        """
        if not self.bit_errors:
            wrong_share = noisier.ber / noisier.fer if noisier and noisier.bit_errors else 0.5
            return 0.0, wrong_share * binomial_interval(0, self.frames)[1]
        # Korn and Graubard's method: bursts count as fewer, independent trials.
        variance = self.squares - self.bit_errors**2 / self.frames
        burst = max(1, variance / (self.bit_errors * max(1 - self.ber, 0.5)))
        return binomial_interval(self.bit_errors / burst, self.bits / burst)


@dataclass(frozen=True)
class Link:
    """A code, a modulation and a channel. A binary symmetric one errs as often as AWGN would."""

    code: str
    soft: bool
    channel: str
    message_bytes: int
    seed: int
    modulation: str = "bpsk"

    def __repr__(self) -> str:
        """Seeds and journals follow from this, and those for BPSK do not name it."""
        named = {key: value for key, value in vars(self).items() if value != "bpsk"}
        named["code"] = codec_of(self.code).content_name
        return f"Link({', '.join(f'{key}={value!r}' for key, value in named.items())})"

    def __post_init__(self) -> None:
        if self.coded_bits > _MOST_CODED_BITS:
            most = codec_of(self.code).longest_message(_MOST_CODED_BITS // 8)
            raise ValueError(
                f"{self.code} makes {self.coded_bits:,} bits of {self.message_bytes:,} bytes, over "
                f"a frame's limit of {_MOST_CODED_BITS:,}; lower message_bytes to {most:,} or less"
            )

    @property
    def coded_bits(self) -> int:
        return 8 * codec_of(self.code).encoded_length(self.message_bytes)

    @property
    def rate_db(self) -> float:
        """Es/N0 less Eb/N0, with every transmitted bit counted."""
        return 10 * math.log10(8 * self.message_bytes / self.symbols)

    @property
    def bits_per_symbol(self) -> int:
        return _modulator_of(self.modulation, True).bits_per_symbol

    @property
    def symbols(self) -> int:
        return -(-self.coded_bits // self.bits_per_symbol)

    def send(self, frames: int, esn0_db: float, rng: np.random.Generator) -> Tally:
        codec, n = codec_of(self.code), self.message_bytes
        sent = rng.integers(0, 256, (frames, n), dtype=np.uint8)
        coded = codec.encode(sent)
        if self.channel == "bsc":
            _flip_bits(coded, special.erfc(10 ** (esn0_db / 20)) / 2, rng)
            return Tally.of(sent, codec.decode(coded, n).data)
        if self.modulation != "bpsk":
            llr = self._demapped(coded, esn0_db, rng)
        elif self.channel == "awgn":
            llr = bpsk_llrs(coded, esn0_db, int(rng.integers(2**63)))
        else:
            power = rng.standard_exponential((frames, self.coded_bits), dtype=np.float32)
            llr = faded_llrs(coded, power * np.float32(10 ** (esn0_db / 10)), rng)
        if self.soft:
            return Tally.of(sent, codec.decode_soft(llr, n).data)
        return Tally.of(sent, codec.decode(np.packbits(llr > 0, axis=1), n).data)

    def _demapped(
        self, coded: Bytes, esn0_db: float, rng: np.random.Generator
    ) -> NDArray[np.float32]:
        modulator = _modulator_of(self.modulation, True)
        sent = modulator.map(coded)
        fades = rng.standard_exponential(sent.shape) if self.channel == "rayleigh" else 1.0
        esn0 = np.float32(10 ** (esn0_db / 10) * fades + 1e-30)
        noise = add_noise(np.zeros_like(sent), 1, int(rng.integers(2**63)))
        llr = modulator.demap(sent + noise / np.sqrt(esn0), 10 * np.log10(esn0))
        return llr[:, : self.coded_bits]


def faded_llrs(
    coded: Bytes, esn0: NDArray[np.float32], rng: np.random.Generator
) -> NDArray[np.float32]:
    """The LLRs of a receiver that knows each symbol's Es/N0, which is not in dB."""
    amplitude = np.sqrt(8 * esn0)
    symbols = (np.unpackbits(coded, axis=1) - np.float32(0.5)) * amplitude
    return np.asarray(add_noise(symbols, 1, int(rng.integers(2**63))) * amplitude)


def _flip_bits(coded: Bytes, crossover: float, rng: np.random.Generator) -> None:
    bits = 8 * coded.size
    places = rng.choice(bits, rng.binomial(bits, crossover), replace=False, shuffle=False)
    np.bitwise_xor.at(coded.reshape(-1), places >> 3, (1 << (places & 7)).astype(np.uint8))


@dataclass(frozen=True)
class _Frames(Task):
    link: Link
    esn0_db: float
    first: int
    count: int

    def peak_bytes(self) -> float:
        return 24 * self.link.coded_bits

    def run(self) -> list[float]:
        rng, tally = self.rng(), Tally()
        batch = max(1, _BATCH_BITS // self.link.coded_bits)
        while left := self.count - tally.frames:
            tally = tally.plus(self.link.send(min(batch, left), self.esn0_db, rng).counts())
        return tally.counts()


def measure(
    link: Link, esn0_db: float, errors: int, max_frames: int, tally: Tally | None = None
) -> Job[Tally]:
    """Adds frames to a tally until it has `errors` bad ones or max_frames in all."""
    tally = tally or Tally()
    per_task = max(1, _TASK_BITS // link.coded_bits)
    while tally.frame_errors < errors and tally.frames < max_frames:
        # Enough to finish at the rate so far, but never much more than has been done.
        needed = (errors + 1 - tally.frame_errors) * (tally.frames + 1) // (tally.frame_errors + 1)
        more = min(needed, 3 * tally.frames + errors, _MOST_TASKS_A_ROUND * per_task)
        end = min(tally.frames + more, max_frames)
        starts = range(tally.frames, end, per_task)
        results = yield [_Frames(link, esn0_db, at, min(per_task, end - at)) for at in starts]
        tally = functools.reduce(Tally.plus, results, tally)
    return tally
