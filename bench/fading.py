#!/usr/bin/env python3
"""Measures the tables and the plot of docs/reference/fast-fading.md."""

import argparse
import functools
import itertools
import multiprocessing
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from adaptation import CHANNELS, DURATION_S, FIRST_SEED, table
from matplotlib.figure import Figure

from gnuradio.afec.control import LADDERS, Ladder, ReturnPath
from gnuradio.afec.link import Loopback, Outcome, run_loopback

RAYLEIGH = "Rayleigh, 3 Hz"
FADING = (
    *(f"Rayleigh, {hz} Hz" for hz in (0.5, 3, 30)),
    "Rician, K = 5",
    *(f"two-state, {stays} s" for stays in ("1/0.5", "0.1/0.05")),
)
HELD = "64nuqam:long_ldpc(rate=31/80)"
LATENCIES_S = (0, 0.2, 0.3, 0.5, 0.75, 1, 2, 4)
LEVELS_DB = range(0, 31, 5)


@dataclass(frozen=True)
class Case:
    channel: str = RAYLEIGH
    esn0_db: float = 16
    ladder: str = "default"
    latency_s: float | None = None
    reliable: bool = False
    #: Held, and with no return path.
    rung: str | None = None
    ideal_sync: bool = False


def run_one(case: Case, seed: int) -> Outcome:
    scenario = Loopback(
        fade=CHANNELS[case.channel](seed),
        esn0_db=case.esn0_db,
        ladder=Ladder(case.ladder),
        mode=case.rung or "adaptive",
        return_path=ReturnPath(loss=1 if case.rung else 0),
        latency_s=case.latency_s,
        reliable=case.reliable,
        ideal_sync=case.ideal_sync,
        duration_s=DURATION_S,
        seed=seed,
    )
    return run_loopback(scenario)


class Pooled:
    def __init__(self, runs: Sequence[Outcome]) -> None:
        self.goodput = statistics.mean(o.goodput for o in runs)
        self.capacity = statistics.mean(o.shannon_capacity for o in runs)
        self.loss = statistics.mean(o.statistics.frame_loss.value for o in runs)
        self.delay_p95_s = statistics.mean(o.statistics.delay_p95_s for o in runs)
        self.delay_p99_s = statistics.mean(o.statistics.delay_p99_s for o in runs)

    @property
    def cells(self) -> list[str]:
        return [f"{self.goodput:.2f}", f"{self.loss:.0e}" if self.loss else "0"]


Measure = Callable[[Case], Pooled]


def channels(measure: Measure) -> None:
    def row(channel: str) -> list[str]:
        usual, reliable = measure(Case(channel)), measure(Case(channel, reliable=True))
        delays = (f"{p.delay_p99_s:.2f}" for p in (usual, reliable))
        return [channel, f"{usual.capacity:.2f}", *usual.cells, reliable.cells[0], *delays]

    table(
        "channel | capacity | bit/symbol | loss | reliable | 99% within, s | reliable, s",
        map(row, FADING),
    )


def rain(measure: Measure) -> None:
    def row(channel: str) -> list[str]:
        p = measure(Case(channel, ideal_sync=True))
        return [channel, f"{p.goodput:.3f}", p.cells[1], f"{p.delay_p95_s:.2f}"]

    steady = [name for name in CHANNELS if name.startswith(("AWGN", "storm"))]
    table("channel | bit/symbol | loss | 95% within, s", map(row, steady))


def one_way(measure: Measure) -> None:
    table("rung | bit/symbol | loss", [[HELD, *measure(Case(latency_s=1, rung=HELD)).cells]])


def latency(measure: Measure) -> None:
    rows = ([f"{s:g}", *measure(Case(latency_s=s, ideal_sync=True)).cells] for s in LATENCIES_S)
    table("latency, s | bit/symbol | loss", rows)


def levels(measure: Measure) -> None:
    def row(esn0_db: int) -> list[str]:
        p = measure(Case(esn0_db=esn0_db, ideal_sync=True))
        return [str(esn0_db), f"{p.capacity:.2f}", *p.cells]

    table("mean Es/N0, dB | capacity | bit/symbol | loss", map(row, LEVELS_DB))


def ladders(measure: Measure) -> None:
    def row(name: str) -> list[str]:
        runs = [measure(Case(esn0_db=db, ladder=name, ideal_sync=True)) for db in LEVELS_DB]
        rises = all(b.goodput >= a.goodput for a, b in itertools.pairwise(runs))
        return [name, *(f"{p.goodput:.3f} ({p.cells[1]})" for p in runs), "yes" if rises else "NO"]

    heading = " | ".join(f"{db} dB" for db in LEVELS_DB)
    table(f"ladder | {heading} | never falls", map(row, LADDERS))


def draw(measure: Measure, path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    by_latency = [measure(Case(latency_s=s, ideal_sync=True)) for s in LATENCIES_S]
    by_level = [measure(Case(esn0_db=db, ideal_sync=True)) for db in LEVELS_DB]
    for axes, values, runs in ((left, LATENCIES_S, by_latency), (right, LEVELS_DB, by_level)):
        axes.plot(values, [p.capacity for p in runs], "k--", label="ergodic capacity")
        axes.plot(values, [p.goodput for p in runs], "o-", label="gr-afec")
        axes.set(ylabel="goodput (bit/symbol)", ylim=(0, None))
        axes.grid(color="0.9")
    left.set(xlabel="latency allowed (s)", title="At 16 dB")
    right.set(xlabel="mean Es/N0 (dB)", title="With 1 s of latency")
    right.legend(frameon=False)
    figure.suptitle("Rayleigh fading at 3 Hz, with a loop delay of 0.25 s")
    figure.savefig(path, dpi=100)


def main() -> None:
    tables = {f.__name__: f for f in (channels, rain, one_way, latency, levels, ladders)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables), help=", ".join(tables))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--workers", type=int, help="(default: one for each processor)")
    parser.add_argument("--plot", type=Path, help="draw the tables latency and levels here")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()}")
    seeds = range(FIRST_SEED, FIRST_SEED + args.seeds)

    with multiprocessing.get_context("spawn").Pool(args.workers) as pool:

        @functools.cache
        def measure(case: Case) -> Pooled:
            return Pooled(pool.map(functools.partial(run_one, case), seeds, chunksize=1))

        for name in args.tables:
            tables[name](measure)
        if args.plot:
            draw(measure, args.plot)


if __name__ == "__main__":
    main()
