#!/usr/bin/env python3
"""Measures the tables of docs/reference/controller.md, with the real flowgraph and ideal sync.

Fixed rungs and oracles are scored by the loss curves, at each frame's true Es/N0, and the table
`check` sets those scores beside real runs. The curves miss the rare header that falls in a null,
so on fast fading the table `loss` runs its fixed rungs too.
"""

import argparse
import functools
import math
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gnuradio.afec import Fade, fades
from gnuradio.afec.control import AdaptivePolicy, ControlSettings, Ladder, OraclePolicy, Report
from gnuradio.afec.control._oracle import true_esn0_db
from gnuradio.afec.link import Loopback, Outcome, run_loopback

#: The controller was tuned on seeds below 100.
FIRST_SEED = 1000
DURATION_S = 180
RAIN = Path(__file__).resolve().parents[2] / "shared" / "reference" / "rain"
LADDER = Ladder()
RATES = np.array([rung.bits_per_symbol for rung in LADDER])


def storm(depth_db: float, seed: int, duration_s: float = DURATION_S) -> Fade:
    return fades.rain(storm_db=depth_db, storm_s=duration_s, seed=seed)


def changing(seed: int) -> Fade:
    """A minute each of a storm, Rayleigh fading and two states."""
    times_s = np.arange(0, DURATION_S, 0.002)
    kinds = storm(10, seed, 60), fades.rayleigh(0.5, seed=seed), fades.two_state(10, 1, 0.5, seed)
    parts = [
        fade.attenuation_db(part) for fade, part in zip(kinds, np.split(times_s, 3), strict=True)
    ]
    return fades.trace(times_s, np.concatenate(parts))


def measured_rain(name: str, seed: int) -> Fade:
    """Ten successive seeds tile the half hour around the file's deepest fade."""
    times_s, depths_db = np.loadtxt(RAIN / f"{name}.csv", delimiter=",", skiprows=1).T
    start_s = times_s[depths_db.argmax()] + (seed % 10 - 5) * DURATION_S
    part_s = np.arange(DURATION_S + 1.0)
    part_db = np.interp(start_s + part_s, times_s, depths_db)
    return fades.trace(part_s, part_db, scintillation_db=0.1, seed=seed)


STORMS = {f"storm of {db} dB": functools.partial(storm, db) for db in (5, 10, 20)}
CHANNELS: dict[str, Callable[[int], Fade]] = {
    "AWGN": lambda seed: fades.awgn(),
    **STORMS,
    **{
        f"two-state, {s:g}/{s / 2:g} s": functools.partial(fades.two_state, 10, s, s / 2)
        for s in (10, 1, 0.1)
    },
    **{
        f"Rayleigh, {hz} Hz": functools.partial(fades.rayleigh, hz, 0)
        for hz in (0.05, 0.2, 0.5, 3, 30)
    },
    **{f"Rician, K = {k}": functools.partial(fades.rayleigh, 3, k) for k in (5, 10)},
    "changing": changing,
}
FAST = ("Rayleigh, 3", "Rician")


@dataclass(frozen=True)
class Case:
    #: A key of CHANNELS, or the name of a file of measured rain.
    channel: str
    objective: str = "loss"
    delay_s: float = 0.25
    mode: str = "adaptive"
    latency_s: float = 0

    def scenario(self, seed: int) -> Loopback:
        synthetic = self.channel in CHANNELS
        return Loopback(
            fade=CHANNELS[self.channel](seed) if synthetic else measured_rain(self.channel, seed),
            esn0_db=16 if synthetic else 20,
            mode=self.mode,
            control=ControlSettings(objective=self.objective),
            delay_s=self.delay_s,
            latency_s=self.latency_s,
            duration_s=DURATION_S,
            ideal_sync=True,
            seed=seed,
        )


def run_one(case: Case, seed: int) -> tuple[Outcome, float]:
    """The outcome, and the oracle's goodput."""
    s = case.scenario(seed)
    oracle = OraclePolicy(
        LADDER, s.fade, s.esn0_db, s.symbol_rate, settings=s.control, duration_s=DURATION_S
    )
    count = math.ceil(DURATION_S / s.frame_s)
    true_db = true_esn0_db(s.fade, s.esn0_db, s.frame_s, np.arange(count))
    delivered = {r.name: r.bits_per_symbol * (1 - r.curve.loss(true_db)) for r in LADDER}
    total = sum(
        delivered[d.rung][round(d.time_s / s.frame_s) : round(d.until_s / s.frame_s)].sum()
        for d in oracle.decide(0, 0, DURATION_S)
    )
    return run_loopback(s), total / count


class Pooled:
    """The runs of one case, taken together."""

    def __init__(self, runs: Sequence[tuple[Outcome, float]]) -> None:
        outcomes = [outcome for outcome, _ in runs]
        self.runs = len(runs)
        self.goodput = statistics.mean(o.goodput for o in outcomes)
        self.of_oracle = self.goodput / max(statistics.mean(oracle for _, oracle in runs), 1e-9)
        self.error_free = statistics.mean(o.statistics.error_free_seconds.value for o in outcomes)
        self.loss = statistics.mean(o.statistics.frame_loss.value for o in outcomes)
        self.clear = sum(o.statistics.frames - o.frames_in_outage for o in outcomes)
        self.lost_clear = sum(o.statistics.frames_lost - o.frames_lost_in_outage for o in outcomes)
        self.outage = 1 - self.clear / sum(o.statistics.frames for o in outcomes)

        by_run = np.array([list(o.loss_if_fixed.values()) for o in outcomes])
        #: That of the best rung for each run, chosen in hindsight.
        self.best_fixed = (RATES * (1 - by_run)).max(axis=1).mean()
        self.fixed_loss = by_run.mean(axis=0)
        self.fixed_goodput = RATES * (1 - self.fixed_loss)
        # A rung that would have lost under half a frame more has lost no more.
        slack = 0.5 / sum(o.statistics.frames for o in outcomes)
        as_safe = self.fixed_loss <= max(self.loss + slack, self.fixed_loss[0])
        self.as_safe = int(np.argmax(self.fixed_goodput * as_safe))

    def loss_outside_outage(self) -> str:
        share = self.lost_clear / max(self.clear, 1)
        return f"{share:.1e} ({self.lost_clear:,} of {self.clear:,})"


Measure = Callable[[Case], Pooled]


def table(heading: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {heading} |\n|---|" + "--:|" * heading.count("|"))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def loss(measure: Measure, channels: Sequence[str]) -> None:
    def row(channel: str) -> list[str]:
        p = measure(Case(channel))
        fixed = p.fixed_goodput[p.as_safe]
        for index in range(p.as_safe, -1, -1) if channel.startswith(FAST) else ():
            held = measure(Case(channel, mode=LADDER[index].name))
            fixed = held.goodput
            if held.loss <= p.loss:
                break
        return [
            channel,
            str(p.runs),
            f"{p.error_free:.1%}",
            f"{p.loss:.1e}" if p.loss else "0",
            f"{p.outage:.1e}" if p.outage else "0",
            f"{p.goodput:.3f}",
            f"{p.goodput / fixed:.2f}",
            f"{p.of_oracle:.1%}",
        ]

    table(
        "channel | runs | error-free seconds | loss | outage | bit/symbol "
        "| times a fixed rung with no more loss | of oracle",
        map(row, channels),
    )


def goodput(measure: Measure, channels: Sequence[str]) -> None:
    def row(channel: str) -> list[str]:
        p = measure(Case(channel, "goodput"))
        gain = p.goodput / p.best_fixed
        shares = (f"{share:.1%}" for share in (p.of_oracle, p.loss))
        return [channel, str(p.runs), f"{p.goodput:.3f}", f"{gain:.2f}", *shares]

    table(
        "channel | runs | bit/symbol | times the best fixed rung | of oracle | loss",
        map(row, channels),
    )


def rain(measure: Measure, channels: Sequence[str]) -> None:
    def row(label: str, case: Case) -> list[str]:
        p = measure(case)
        shares = (f"{share:.1%}" for share in (p.error_free, p.outage))
        return [
            label,
            str(p.runs),
            *shares,
            p.loss_outside_outage(),
            f"{p.goodput:.3f}",
            f"{p.of_oracle:.1%}",
        ]

    cases = {path.stem: Case(path.stem) for path in sorted(RAIN.glob("*.csv"))}
    if not cases:
        print(f"\nThe measured rain is left out, since {RAIN} is absent.")
    cases["storm of 20 dB, 0.5 s of delay"] = Case("storm of 20 dB", delay_s=0.5)
    table(
        "rain | runs | error-free seconds | outage | loss outside outage | bit/symbol | of oracle",
        (row(*item) for item in cases.items()),
    )


def check(measure: Measure, channels: Sequence[str]) -> None:
    """The best fixed rung and the oracle, by the curves and through the decoders."""

    def row(channel: str) -> list[str]:
        oracle = measure(Case(channel, "goodput", mode="oracle"))
        best = int(oracle.fixed_goodput.argmax())
        real = measure(Case(channel, mode=LADDER[best].name))
        goodputs = oracle.fixed_goodput[best], real.goodput
        return [
            channel,
            LADDER[best].name,
            *(f"{g:.3f}" for g in goodputs),
            f"{oracle.of_oracle:.1%}",
        ]

    table("channel | rung | by its curve | real | real oracle, of the curves'", map(row, channels))


def speed(measure: Measure, channels: Sequence[str]) -> None:
    policy, times_s = AdaptivePolicy(LADDER), np.arange(1, 3001) / 10
    levels_db = 16 - fades.rayleigh(0.5, seed=FIRST_SEED).attenuation_db(times_s)
    reports = [
        Report(t, t + 0.1, 0, 3, 3, esn0_db=level_db, esn0_error_db=0.03, measured_s=t - 0.05)
        for t, level_db in np.c_[times_s, levels_db].tolist()
    ]
    start_s = time.process_time()
    for report in reports:
        policy.observe(report)
        policy.decide(report.time_s, report.time_s + 0.25, report.next_time_s + 0.25)
    each_ms = 1e3 * (time.process_time() - start_s) / len(reports)
    print(f"\nA report and its decision take {each_ms:.2f} ms, with {len(LADDER)} rungs.")


def main() -> None:
    tables = {function.__name__: function for function in (loss, goodput, rain, check, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables), help=", ".join(tables))
    parser.add_argument("--channels", nargs="+", default=[""], help="those that begin like these")
    parser.add_argument("--latency", type=float, default=0, help="for the link that adapts")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int, help="(default: one for each processor)")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()}")
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    channels = [name for name in CHANNELS if name.startswith(tuple(args.channels))]

    with multiprocessing.get_context("spawn").Pool(args.workers) as pool:

        def measure(case: Case) -> Pooled:
            case = replace(case, latency_s=args.latency * (case.mode == "adaptive"))
            return Pooled(pool.map(functools.partial(run_one, case), seeds, chunksize=1))

        for name in args.tables:
            tables[name](measure, channels)


if __name__ == "__main__":
    main()
