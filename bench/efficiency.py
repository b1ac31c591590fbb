#!/usr/bin/env python3
"""Measures the default ladder: goodput beside DVB-S2X, error floors, and the scaled loss curves."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from gnuradio import afec, gr
from gnuradio.afec import fades
from gnuradio.afec.control import Ladder, loss_curve
from gnuradio.afec.control._calibration import measure_curve
from gnuradio.afec.link import Loopback, run_loopback

#: Ideal Es/N0 and bits a symbol of the rows of DVB-S2 and S2X that no other row beats, for normal
#: frames with no pilots: EN 302 307-1 table 13 and EN 302 307-2 table 20a.
# fmt: off
S2X_DB, S2X_BITS = np.array([
    (-2.85, 0.4348), (-2.35, 0.4902), (-2.03, 0.5678), (-1.24, 0.6564), (-0.30, 0.7894),
    (0.22, 0.8891), (1.00, 0.9889), (1.45, 1.0886), (2.23, 1.1883), (3.10, 1.3223),
    (4.03, 1.4875), (4.68, 1.5872), (4.73, 1.6472), (5.13, 1.7136), (5.50, 1.7800),
    (5.97, 1.9723), (6.55, 2.1048), (6.84, 2.1932), (7.41, 2.3700), (8.10, 2.4584),
    (8.38, 2.5247), (8.43, 2.6352), (8.97, 2.6372), (9.27, 2.7457), (9.71, 2.8562),
    (10.21, 2.9667), (10.65, 3.0772), (11.03, 3.1656), (11.10, 3.2920), (11.61, 3.3002),
    (11.75, 3.5102), (12.17, 3.6205), (12.73, 3.7033), (13.05, 3.8412), (13.64, 3.9516),
    (13.98, 4.2064), (14.81, 4.3387), (15.47, 4.6031), (15.87, 4.7354), (16.55, 4.9366),
    (16.98, 5.0657), (17.24, 5.2415), (18.10, 5.4173), (18.59, 5.5932), (18.84, 5.7690),
    (19.57, 5.9009),
]).T
# fmt: on
GRID_DB = np.arange(-2, 21, 2)
FRAME_LENGTHS = (8192, 32768)
PLOT = Path(__file__).resolve().parents[1] / "docs" / "images" / "efficiency.png"


def s2x_bits(esn0_db: float) -> float:
    return float(S2X_BITS[esn0_db >= S2X_DB].max())


def goodput(esn0_db: float, frame_symbols: int, seed: int) -> tuple[float, int, int]:
    """With the frames lost and sent."""
    ladder = Ladder(frame_symbols=frame_symbols)
    scenario = Loopback(fade=fades.awgn(), esn0_db=esn0_db, ladder=ladder, duration_s=60, seed=seed)
    outcome = run_loopback(scenario)
    return outcome.goodput, outcome.statistics.frames_lost, outcome.statistics.frames


def goodput_rows(seed: int) -> Iterator[str]:
    """The odd levels show that the ladder's steps do not favour the even ones."""
    levels_db = np.arange(-6.0, 26)
    runs = {n: np.array([goodput(db, n, seed) for db in levels_db]) for n in FRAME_LENGTHS}
    yield "| Es/N0, dB | Shannon | DVB-S2X | 8,192 symbols | 32,768 symbols |"
    yield "|--:|--:|--:|--:|--:|"
    for db in GRID_DB:
        ours = (float(np.interp(db, levels_db, run[:, 0])) for run in runs.values())
        cells = " | ".join(f"{bits:.3f} ({bits / s2x_bits(db):.0%})" for bits in ours)
        yield f"| {db} | {np.log2(1 + 10 ** (db / 10)):.3f} | {s2x_bits(db):.3f} | {cells} |"
    for n, run in runs.items():
        even, odd = (
            np.mean(np.interp(grid, levels_db, run[:, 0]) / list(map(s2x_bits, grid)))
            for grid in (GRID_DB, GRID_DB[1:] - 1)
        )
        lost, sent = run[:, 1:].sum(axis=0)
        yield f"{n}: {even:.1%} of S2X, {odd:.1%} at the odd levels; lost {lost:.0f} of {sent:.0f}"

    figure = Figure((7.5, 4.8), layout="constrained")
    axes, fine_db = figure.subplots(), np.linspace(-7, 26, 100)
    axes.plot(fine_db, np.log2(1 + 10 ** (fine_db / 10)), "k", lw=1, label="Shannon")
    axes.step(S2X_DB, S2X_BITS, "C3", where="post", lw=1, label="DVB-S2 and S2X, ideal figures")
    for (n, run), style in zip(runs.items(), ("C0o-", "C2s-"), strict=True):
        axes.plot(levels_db, run[:, 0], style, lw=1, ms=3.5, label=f"gr-afec, {n:,}-symbol frames")
    axes.set(xlabel="Es/N0 (dB)", ylabel="goodput (bit/symbol)", xlim=(-7, 26), ylim=(0, 8))
    axes.set_title("The whole adaptive link on AWGN, with all its overhead")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(PLOT, dpi=110)


def storm_rows(seed: int) -> Iterator[str]:
    """The loopback's default storm, made to last 60 s."""
    storms = {s: fades.rain(storm_db=20, storm_s=60, seed=s) for s in range(seed, seed + 10)}
    runs = [run_loopback(Loopback(fade=f, duration_s=60, seed=s)) for s, f in storms.items()]
    lost = sum(run.statistics.frames_lost - run.frames_lost_in_outage for run in runs)
    sent = sum(run.statistics.frames - run.frames_in_outage for run in runs)
    bits = [run.goodput for run in runs]
    yield f"storms: {np.mean(bits):.3f} bit/symbol, from {min(bits):.3f} to {max(bits):.3f}"
    yield f"lost outside outage: {lost} of {sent}"


def floor_rows(seed: int) -> Iterator[str]:
    """No loss in 300,000 frames bounds the rate below 1e-5, with 95% confidence. Sync is ideal."""
    ladder, frames = Ladder(), 300_000
    for rung in (ladder[i] for i in (0, 14, 21, 40)):
        top, deframer = gr.top_block(), afec.deframer()
        top.connect(
            afec.pattern_source(seed),
            afec.framer(rung.name, frame_limit=frames),
            afec.fading_channel(fades.awgn(), rung.threshold_db + 1, 1e6, seed=seed, coherent=True),
            deframer,
        )
        top.run()
        lost = frames - deframer.counts().frames_intact
        yield f"{rung.name} at 1 dB over its threshold: lost {lost} of {frames}"


def scaling_rows(seed: int) -> Iterator[str]:
    yield "| rung | frame | scaled, dB | measured, dB |\n|---|--:|--:|--:|"
    for rung, frame_symbols in (
        ("qpsk:long_ldpc(rate=1/2)", 1024),
        ("qpsk:long_ldpc(rate=1/2)", 32768),
        ("64nuqam:long_ldpc(rate=7/12)", 2048),
        ("32apsk:long_ldpc(rate=3/4)", 8192),
        ("16apsk:nr_ldpc(rate=3/4)", 8192),
        ("8psk:turbo23", 4096),
        ("qpsk:turbo12", 1024),
        ("qpsk:g2412", 1024),
        ("64qam:v27", 4096),
        ("16qam:rs8", 4096),
    ):
        scaled_db = loss_curve(rung, frame_symbols).threshold_db
        measured_db = measure_curve(rung, frame_symbols, soft=True).threshold_db
        yield f"| `{rung}` | {frame_symbols:,} | {scaled_db:.2f} | {measured_db:.2f} |"


def main() -> None:
    tables = {
        "goodput": goodput_rows,
        "storm": storm_rows,
        "floor": floor_rows,
        "scaling": scaling_rows,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, help="measure one table")
    parser.add_argument("--seed", type=int, default=7000)
    args = parser.parse_args()
    for name in [args.only] if args.only else tables:
        for line in tables[name](args.seed):
            print(line, flush=True)
        print()


if __name__ == "__main__":
    main()
