#!/usr/bin/env python3
"""Runs the adaptive link, with its defaults, under each impairment, and prints a Markdown table.

A cell holds the goodput in bits a symbol and the share of frames lost, both from 10 s to 120 s.
The exit status is 1 if any loses 1% or more.
"""

import argparse

from gnuradio.afec.cli.loopback import flags
from gnuradio.afec.link import run_loopback

SETTLING_S, MOST_LOSS = 10, 0.01
#: Each is the loopback's flags.
IMPAIRMENTS = (
    "",
    "--swap-iq",
    "--carrier-offset 250k",
    "--carrier-offset 100k --doppler-pass 200k,6k,30",
    "--echo -10,1.5",
    "--echo -6,3",
    "--spur 0,40k",
    "--spur 10,40k --spur 10,-71k --spur 10,113k",
    "--bursts 20,0.1ms,10ms",
    "--iq-imbalance 1,5",
    "--phase-noise",
    "--phase-noise --symbol-rate 1M",
    "--amplifier saleh",
    "--amplifier saleh --backoff 0",
    "--amplifier rapp",
    "--amplifier rapp --backoff 0",
)
CHANNELS = {
    "the default storm": "",
    "steady at 5 dB": "--channel awgn --esn0 5",
    "steady at 28 dB": "--channel awgn --esn0 28",
}


def settled(line: str) -> tuple[float, float]:
    timeline = run_loopback(flags.scenario(flags.parser().parse_args(line.split()))).timeline
    late = timeline.time_s > SETTLING_S
    return timeline.goodput[late].mean(), timeline.frame_loss[late].mean()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", help="run only the rows that contain one of these")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    print("| impairment |", " | ".join(CHANNELS), f"|\n|---|{'--:|' * len(CHANNELS)}")
    missed = False
    for impairment in IMPAIRMENTS:
        label = f"`{impairment}`" if impairment else "none"
        if args.filters and not any(part in label for part in args.filters):
            continue
        cells = []
        for channel in CHANNELS.values():
            goodput, loss = settled(f"{impairment} {channel} --seed {args.seed}")
            missed |= loss >= MOST_LOSS
            cells.append(f"{goodput:.2f}, {loss:.2%}{' **missed**' * int(loss >= MOST_LOSS)}")
        print(f"| {label} |", " | ".join(cells), "|", flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
