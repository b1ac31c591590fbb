#!/usr/bin/env python3
"""Measures the synchroniser's loss, lock times and false alarms, as Markdown tables.

Every impairment is made in NumPy, by the code that the tests use.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from gnuradio import afec, analog, blocks, gr
from gnuradio.afec.control import Ladder

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import waveform
from support.waveform import DRIFT, SYMBOL_RATE, Air, Slots

FRAME = afec.DEFAULT_FRAME_SYMBOLS
WORST = Air(delay=1234.56, ppm=100, carrier=0.25, drift=DRIFT)
#: The frames of one transmission, and those at its start that lock_rows() answers for.
BATCH, SETTLING = 105, 5


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def heading(*cells: str) -> str:
    return row(*cells) + "\n|---" + "|--:" * (len(cells) - 1) + "|"


def amplitude(db: float) -> np.float32:
    return np.float32(10 ** (db / 20))


def crossing_db(points_db: NDArray[Any], loss: NDArray[Any], share: float) -> float:
    """Where the frame loss falls through `share`; NaN if that is not between the points."""
    logs = np.log10(np.minimum.accumulate(np.maximum(loss, 1e-5)))
    return float(np.interp(-np.log10(share), -logs, points_db, left=np.nan, right=np.nan))


def paired_losses(
    rng: Generator, points_db: dict[str, NDArray[Any]], batches: int
) -> dict[str, NDArray[Any]]:
    """Ideal sync and ours decode the same frames in the same noise.

    For each rung and point: the shares lost with ideal sync and with ours.
    """
    signals = {rung: WORST.send(rng, waveform.coded_frames(rng, BATCH, rung)) for rung in points_db}
    counts = {rung: np.zeros((len(points), 2)) for rung, points in points_db.items()}
    for _ in range(batches):
        noise, ideal_noise = replace(WORST, esn0_db=0).send(rng, np.zeros((BATCH, FRAME)))
        for rung, (signal, ideal) in signals.items():
            for point_db, count in zip(points_db[rung], counts[rung], strict=True):
                size = amplitude(-point_db)
                samples = (signal + size * noise) * (0.2 / np.sqrt(1 + 2 * size**2))
                ours = waveform.statuses(Slots(waveform.dongle(samples)).frames[SETTLING:])
                theirs = waveform.statuses((ideal + size * ideal_noise)[SETTLING:])
                count += sum(theirs != "intact"), sum(ours != "intact")
    return {rung: count / (batches * (BATCH - SETTLING)) for rung, count in counts.items()}


def loss_rows(rng: Generator, scale: float) -> Iterator[str]:
    batches = max(round(2 * scale), 1)
    yield f"The default ladder at 10% loss, from {batches * (BATCH - SETTLING)} frames a point\n"
    yield heading("modulation", "rungs", "mean loss, dB", "most, dB")
    for modulation, rungs in groupby(Ladder(), lambda rung: rung.modulation):
        steps_db = np.arange(-0.3, 0.4, 0.1) if "256" in modulation else np.arange(-0.16, 0.2, 0.08)
        points_db = {rung.name: rung.curve.esn0_db(0.1) + steps_db for rung in rungs}
        losses_db = [
            np.diff([crossing_db(points_db[rung], shares[:, i], 0.1) for i in (0, 1)])
            for rung, shares in paired_losses(rng, points_db, batches).items()
        ]
        yield row(
            modulation, len(losses_db), f"{np.mean(losses_db):.2f}", f"{np.max(losses_db):.2f}"
        )


def frames_missed(samples: NDArray[Any], frames: NDArray[Any], esn0_db: float) -> int:
    """How many of the `frames` that end the samples come before the first to come out."""
    slots = Slots(samples).frames[-len(frames) - 1 :]
    for missed, frame in enumerate(frames):
        if waveform.esn0_db(slots, frame).max() > esn0_db - 1.5:
            return missed
    return len(frames)


def lock_rows(rng: Generator, scale: float) -> Iterator[str]:
    trials = max(round(50 * scale), 1)
    yield f"Whole frames missed before lock, in {trials} trials\n"
    yield heading("after", "Es/N0, dB", "mean", "most")
    for esn0_db in (0, -5, -7):
        missed: dict[str, list[int]] = {"a start": [], "dropped samples": [], "a blackout": []}
        for _ in range(trials):
            sign = rng.choice([-1, 1], 2)
            carrier = rng.choice([0.25, rng.uniform(0, 0.25)]) * sign[0]
            air = Air(esn0_db, delay=rng.random(), ppm=100 * sign[1], carrier=carrier, drift=DRIFT)
            frames = waveform.random_frames(rng, 17)
            samples = air.send(rng, frames)[0]
            power = 2 * 10 ** (-esn0_db / 10)
            # Frames 0 to 3 give lock, the trouble ends within frame 4, and 12 frames follow.
            cut = round(2 * FRAME * rng.uniform(4.01, 4.99))
            dropped = int(np.exp(rng.uniform(0, np.log(2 * FRAME))))
            gap = waveform.noise(rng, rng.integers(2 * FRAME, 20 * FRAME), power)
            before: list[list[NDArray[Any]]] = [
                [],
                [samples[: cut - dropped]],
                [samples[:cut], gap],
            ]
            level = amplitude(rng.uniform(-50, -10)) / np.sqrt(1 + power)
            for parts, results in zip(before, missed.values(), strict=True):
                received = np.concatenate([*parts, samples[cut:]]) * level + 0.05
                results.append(frames_missed(received, frames[5:], esn0_db))
        for event, results in missed.items():
            yield row(event, esn0_db, f"{np.mean(results):.2f}", max(results))


def fading_rows(rng: Generator, scale: float) -> Iterator[str]:
    def rayleigh(doppler_hz: float) -> Callable[[int], NDArray[Any]]:
        return lambda n: waveform.rayleigh(rng, n, doppler_hz / SYMBOL_RATE)

    def phase_noise(width_hz: float) -> Callable[[int], NDArray[Any]]:
        step = np.sqrt(2 * np.pi * width_hz / SYMBOL_RATE)
        return lambda n: np.exp(1j * np.cumsum(rng.normal(0, step, n)))

    cases = [("bpsk", -4), ("qpsk", 0), ("qpsk", 13), ("16qam", 7), ("64nuqam", 12), ("256qam", 23)]
    yield "Mean Es/N0 lost against a known phase, in dB, on frames whose head is above -6 dB\n"
    yield heading("channel", *(f"{name}, {db} dB" for name, db in cases))
    for name, channel in {
        "Rayleigh, 5 Hz": rayleigh(5),
        "Rayleigh, 30 Hz": rayleigh(30),
        "phase noise, 10 Hz wide": phase_noise(10),
    }.items():
        losses = []
        for modulation, esn0_db in cases:
            frames = waveform.coded_frames(rng, max(round(200 * scale), 20), f"{modulation}:none")
            gains = channel(frames.size).reshape(frames.shape)
            samples, ideal = replace(WORST, esn0_db=esn0_db).send(rng, frames, gains)
            faded = frames * np.abs(gains)
            loss = waveform.esn0_db(ideal, faded) - waveform.esn0_db(Slots(samples).frames, faded)
            heard = np.mean(np.abs(gains[:, :384]) ** 2, axis=1) > 10 ** ((-6 - esn0_db) / 10)
            losses.append(f"{loss[heard][SETTLING:].mean():.2f}")
        yield row(name, *losses)


def noise_rows(rng: Generator, scale: float) -> Iterator[str]:
    samples = round(1e8 * scale)
    top, sync, deframer = gr.top_block(), afec.synchroniser(), afec.deframer()
    source = analog.noise_source_c(analog.GR_GAUSSIAN, 0.1, int(rng.integers(1, 2**31)))
    top.connect(source, blocks.head(8, samples), sync, deframer, blocks.null_sink(1))
    top.run()
    yield heading("noise samples", "acquisitions", "bytes delivered")
    yield row(f"{samples:.0e}", sync.acquisitions(), deframer.counts().bytes_delivered)


def main() -> None:
    tables = {
        "loss": loss_rows,
        "lock": lock_rows,
        "fading": fading_rows,
        "noise": noise_rows,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, help="measure one table")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the amount measured")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else tables:
        for line in tables[name](np.random.default_rng(arguments.seed), arguments.scale):
            print(line, flush=True)
        print()


if __name__ == "__main__":
    main()
