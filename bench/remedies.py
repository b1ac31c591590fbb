#!/usr/bin/env python3
"""Measures what each fault of a real radio costs the receiver, as Markdown tables.

Every fault is made in NumPy, by the code that the tests use.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import optimize
from sync import FRAME, amplitude, crossing_db, heading, row

from gnuradio.afec.control import Ladder

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import signal_faults as faults
from support import waveform
from support.waveform import SYMBOL_RATE, Air, Slots

Samples = NDArray[np.complex64]
SPS, BATCH, LOSS = 4, 200, 0.01
QPSK = ("qpsk:turbo12", "qpsk:turbo78")
#: The steepest Doppler of a pass at 550 km and 20 GHz, in cycles per symbol per symbol.
ORBIT = 6400 / SYMBOL_RATE**2


def unchanged(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Fault:
    name: str
    rungs: tuple[str, ...]
    before_noise: Callable[[Generator, Samples], Samples] = lambda _, x: x
    after_noise: Callable[[Samples], Samples] = unchanged
    #: The Es/N0 that the ideal receiver makes of the channel's.
    ideal_db: Callable[[float], float] = unchanged


def echo(delay: float, level_db: float, phase: float) -> Fault:
    paths = [(delay, level_db, phase)]
    return Fault(
        f"echo of {level_db} dB at {delay} symbols",
        QPSK,
        lambda _, x: faults.echoed(x, SPS, paths),
        ideal_db=lambda db: faults.equalised_esn0_db(db, paths),
    )


def spurs(name: str, rungs: tuple[str, ...], *tones: tuple[float, float]) -> Fault:
    return Fault(name, rungs, lambda _, x: x + faults.tones(len(x), SPS, tones))


def doppler(_: Generator, x: Samples) -> Samples:
    t = np.arange(len(x)) / SPS
    return np.asarray(faults.turned(x, 2 * np.pi * t * (1 - ORBIT * t / 2)))


def long_ldpc(modulation: str, rate: str) -> str:
    return f"{modulation}:long_ldpc(rate={rate})"


DENSE = long_ldpc("64nuqam", "7/10")
FAULTS = (
    Fault("none", (*QPSK, DENSE)),
    Fault("I and Q swapped", QPSK, after_noise=faults.swapped),
    Fault("carrier 250 kHz off, drifting 6.4 kHz/s", QPSK, doppler),
    echo(1.5, -10, 0),
    echo(3, -6, 0),
    echo(7.5, -6, 1.5),
    echo(-2, -6, 2),
    spurs("a spur of 0 dB", QPSK, (0.11, 0)),
    spurs("three spurs of +10 dB", (*QPSK, DENSE), (0.11, 10), (0.13, 10), (-0.3, 10)),
    Fault(
        "bursts of +20 dB, 0.1 ms in 10 ms",
        ("qpsk:turbo12", "qpsk:turbo34", long_ldpc("qpsk", "3/4"), DENSE),
        lambda rng, x: x + faults.bursts(rng, len(x), SPS),
    ),
    Fault(
        "I/Q imbalance of 1 dB and 5 degrees",
        (DENSE, long_ldpc("64qam", "5/6")),
        after_noise=faults.unbalanced,
    ),
    Fault(
        "typical phase noise, at 1 Msym/s",
        (*QPSK, *(long_ldpc("8psk", rate) for rate in ("3/5", "3/4", "9/10")), DENSE),
        lambda rng, x: faults.turned(x, faults.typical_phase(rng, len(x), SPS * 1e6)),
    ),
)


def needed_db(lost: Callable[[float, int], int], batches: int, from_db: float) -> float:
    """The Es/N0 at which a share LOSS is lost, in steps up from one at which more is."""

    def share(esn0_db: float) -> float:
        total = 0
        for batch in range(batches):
            total += lost(esn0_db, batch)
            if total > 10 * LOSS * BATCH * (batch + 1):
                break
        return max(total, 0.5) / (BATCH * (batch + 1))

    points, shares = [from_db], [share(from_db)]
    while shares[-1] >= LOSS and points[-1] < from_db + 4:
        points.append(points[-1] + (0.2 if shares[-1] > 0.6 else 0.1))
        shares.append(share(points[-1]))
    return crossing_db(np.array(points), np.array(shares), LOSS)


def loss_rows(rng: Generator, batches: int, only: str) -> Iterator[str]:
    """The ideal receiver hears the same frames in the same noise, without the fault."""
    noises = [Air(0, SPS, delay=5.3).send(rng, np.zeros((BATCH, FRAME))) for _ in range(batches)]

    @cache
    def sent(rung: str) -> tuple[Samples, float]:
        signal, ideal = Air(sps=SPS, delay=5.3).send(rng, waveform.coded_frames(rng, BATCH, rung))

        def lost(esn0_db: float, batch: int) -> int:
            heard = ideal + amplitude(-esn0_db) * noises[batch][1]
            return int(sum(waveform.statuses(heard) != "intact"))

        return signal, needed_db(lost, batches, Ladder(rung)[0].curve.esn0_db(0.3))

    def loss_db(fault: Fault, rung: str) -> float:
        signal, clean_db = sent(rung)
        ideal_db = optimize.brentq(lambda db: fault.ideal_db(db) - clean_db, -10, 40)
        signals = cache(lambda _: fault.before_noise(rng, signal))

        def lost(esn0_db: float, batch: int) -> int:
            heard = fault.after_noise(signals(batch) + amplitude(-esn0_db) * noises[batch][0])
            return BATCH - int(waveform.received(heard, SPS).deframer.counts().frames_intact)

        return float(needed_db(lost, batches, ideal_db - 0.1) - ideal_db)

    yield f"Es/N0 needed for {LOSS:.0%} frame loss beyond the ideal receiver's, "
    yield f"from {batches * BATCH} frames a point\n"
    yield heading("fault", "rung", "loss, dB")
    for fault in FAULTS:
        for rung in fault.rungs if only in fault.name else ():
            yield row(fault.name, f"`{rung}`", f"{loss_db(fault, rung):.2f}")


def search_rows(rng: Generator, trials: int) -> Iterator[str]:
    yield f"Whole frames missed at 0 dB, for a carrier anywhere in the band, in {trials} trials\n"
    yield heading("samples a symbol", "mean", "most")
    for sps in (2, 4, 9.6):
        missed = []
        for _ in range(trials):
            air = Air(0, sps, carrier=rng.uniform(-sps, sps) / 2, drift=rng.uniform(-1, 1) * ORBIT)
            frames = waveform.random_frames(rng, 8)
            silence = waveform.noise(rng, int(rng.uniform(1, 4) * sps * FRAME), sps)
            slots = Slots(np.r_[silence, air.send(rng, frames)[0]], sps).frames
            missed.append(sum(waveform.esn0_db(slots, frame).max() < -1 for frame in frames))
        yield row(sps, f"{np.mean(missed):.2f}", max(missed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a word of a fault's name, or 'search'")
    parser.add_argument("--batches", type=int, default=5, help=f"of {BATCH} frames, for each point")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    if arguments.only != "search":
        for line in loss_rows(rng, arguments.batches, arguments.only):
            print(line, flush=True)
    if arguments.only in ("", "search"):
        print("", *search_rows(rng, 8 * arguments.batches), sep="\n")


if __name__ == "__main__":
    main()
