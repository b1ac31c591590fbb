#!/usr/bin/env python3
"""Measures the tables of docs/controller.md with the whole flowgraph and the real decoders."""

import argparse
import functools
import multiprocessing
import os
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from gnuradio.afec import fades
from gnuradio.afec.control import PREDICTORS, ControlSettings, Ladder, ReturnPath
from gnuradio.afec.link import Loopback, run_loopback

#: The controller was tuned on seeds below 100.
FIRST_SEED = 1000
BLACKOUT_END_S = 8


def weather(name: str, seed: int) -> dict[str, Any]:
    """The channel, the clear-sky Es/N0 and the duration."""
    place = seed * 0.618034 % 1  # spreads the seeds evenly between 0 and 1
    match name.split():
        case ["storm"]:
            return {"fade": fades.rain(storm_db=21, storm_s=120, seed=seed), "duration_s": 120}
        case ["stormy"]:
            fade = fades.rain(storm_db=21, storm_s=120, scintillation_db=0.2, seed=seed)
            return {"fade": fade, "duration_s": 120}
        case ["calm"]:
            return {"fade": fades.rain(seed=seed), "esn0_db": -4 + 20 * place, "duration_s": 120}
        case ["ramp"]:
            times_s = [0, *(4 + place + t for t in (0, 42, 84))]
            return {"fade": fades.trace(times_s, [0, 0, 21, 0]), "duration_s": 92}
        case ["blackout"]:
            times_s = [0, 2 + place, 2.001 + place, BLACKOUT_END_S, BLACKOUT_END_S + 0.001, 20]
            return {"fade": fades.trace(times_s, [0, 0, 30, 30, 0, 0]), "duration_s": 20}
        case ["steady"]:
            on = Ladder()[seed % len(Ladder())]
            return {"fade": fades.awgn(), "esn0_db": on.threshold_db, "duration_s": 120}
        case ["rayleigh", doppler_hz]:
            fade = fades.rayleigh(float(doppler_hz), seed=seed)
            return {"fade": fade, "esn0_db": 10, "duration_s": 60}
    raise ValueError(name)


@dataclass(frozen=True)
class Total:
    goodput: float
    capacity: float
    availability: float
    frames: float
    lost: float
    #: These are of the worst seed.
    rung_changes: int
    last_loss_s: float
    last_change_s: float

    @property
    def loss(self) -> float:
        return self.lost / self.frames

    def describe_loss(self) -> str:
        return f"{self.loss:.1e} ({self.lost:,.0f} of {self.frames:,.0f})"


def run_one(name: str, settings: dict[str, Any], seed: int) -> tuple[float, ...]:
    control = {k: v for k, v in settings.items() if k in ControlSettings.__dataclass_fields__}
    link = {k: v for k, v in settings.items() if k not in control}
    path = ReturnPath(loss=link.pop("report_loss", 0), seed=seed)
    scenario = Loopback(
        **weather(name, seed),
        **link,
        control=ControlSettings(**control),
        return_path=path,
        seed=seed,
    )
    outcome = run_loopback(scenario)
    line = outcome.timeline
    return (
        outcome.goodput,
        outcome.qpsk_capacity,
        outcome.statistics.availability.value,
        outcome.statistics.frames - outcome.frames_in_outage,
        outcome.statistics.frames_lost - outcome.frames_lost_in_outage,
        outcome.rung_changes,
        line.time_s[line.frame_loss > 0].max(initial=0),
        line.time_s[1:][line.rung[1:] != line.rung[:-1]].max(initial=0),
    )


Measure = Callable[..., Total]


def table(heading: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {heading} |\n|" + "---|" * (heading.count("|") + 1))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def storms(measure: Measure) -> None:
    def row(name: str, delay_s: float, report_loss: float) -> list[object]:
        total = measure(name, delay_s=delay_s, report_loss=report_loss)
        oracle, fixed = measure(name, mode="oracle"), measure(name, mode=Ladder()[0].name)
        for rung in list(Ladder())[1:]:
            faster = measure(name, mode=rung.name)
            if faster.availability < total.availability:
                break
            fixed = faster
        return [
            name,
            f"{delay_s} s",
            f"{report_loss:.0%}",
            f"{total.goodput:.3f}",
            f"{total.goodput / oracle.goodput:.1%}",
            f"{total.goodput / total.capacity:.1%}",
            f"{total.availability:.2%}",
            f"{total.goodput / fixed.goodput:.1f}x",
            total.describe_loss(),
        ]

    cases = [("storm", d, loss) for loss in (0, 0.2) for d in (0.25, 0.5)]
    table(
        "weather | delay | reports lost | bit/symbol | of oracle | of capacity | availability "
        "| against fixed | loss outside outage",
        (row(*case) for case in [*cases, ("ramp", 0.25, 0), ("ramp", 0.5, 0)]),
    )


def steadiness(measure: Measure) -> None:
    blackout, steady = measure("blackout"), measure("steady")
    loss_s, change_s = (t - BLACKOUT_END_S for t in (blackout.last_loss_s, blackout.last_change_s))
    rows = {
        "from a blackout's end to the last lost frame": f"{loss_s:.2f} s",
        "and to the last change of rung": f"{change_s:.2f} s",
        "rung changes in 120 s at a threshold, the first step up included": steady.rung_changes,
    }
    table("figure | worst seed", rows.items())


def margins(measure: Measure) -> None:
    def both(**settings: Any) -> list[Total]:
        return [measure(name, delay_s=0.5, **settings) for name in ("calm", "stormy")]

    def least_fixed_db(target: float) -> float:
        """Bisects to 0.05 dB on the very seeds that are reported, which favours it."""
        fails, meets = -16, 16
        while meets - fails > 1:
            middle = (fails + meets) // 2
            if all(
                measure(name, delay_s=0.5, margin_db=middle / 20).loss <= target
                for name in ("stormy", "calm")
            ):
                meets = middle
            else:
                fails = middle
        return meets / 20

    def rows(target: float) -> Iterable[list[object]]:
        fixed_db = least_fixed_db(target)
        for label, (calm, stormy) in (
            ("self-setting", both(target_fer=target)),
            (f"fixed, {fixed_db:+.2f} dB", both(margin_db=fixed_db)),
        ):
            goodputs = (calm.goodput, stormy.goodput, (calm.goodput + stormy.goodput) / 2)
            losses = (f"{total.loss:.1e}" for total in (calm, stormy))
            yield [f"{target:.0e}", label, *losses, *(f"{g:.4f}" for g in goodputs)]

    table(
        "target | margin | loss, calm | loss, stormy | goodput, calm | goodput, stormy | mean",
        (row for target in (1e-2, 1e-3) for row in rows(target)),
    )


def predictors(measure: Measure) -> None:
    def cell(name: str, report_rate: float, predictor: str) -> str:
        total = measure(
            name,
            predictor=predictor,
            target_fer=1e-2,
            hold_s=0,
            report_rate=report_rate,
            symbol_rate=80 * 8192,
        )
        return f"{total.goodput:.3f} at {total.loss:.1e}"

    cases = [("rayleigh 0.5", 8), ("rayleigh 0.5", 80), ("rayleigh 3", 8), ("rayleigh 3", 80)]
    table(
        f"Doppler | reports | {' | '.join(PREDICTORS)}",
        (
            [f"{name.split()[1]} Hz", f"{rate} Hz", *(cell(name, rate, p) for p in PREDICTORS)]
            for name, rate in cases
        ),
    )


def main() -> None:
    tables = {function.__name__: function for function in (storms, steadiness, margins, predictors)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables), help=", ".join(tables))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)

    with multiprocessing.get_context("spawn").Pool(args.workers) as pool:

        @functools.cache
        def measure(name: str, **settings: Any) -> Total:
            runs = pool.map(functools.partial(run_one, name, settings), seeds, chunksize=1)
            columns = zip(*runs, strict=True)
            ways = [statistics.mean] * 3 + [sum] * 2 + [max] * 3
            return Total(*(way(column) for way, column in zip(ways, columns, strict=True)))

        for name in args.tables:
            tables[name](measure)


if __name__ == "__main__":
    main()
