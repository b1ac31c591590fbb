"""soak.py [SYMBOLS]: a long adaptive link must keep its memory, its pace and its counts."""

import math
import resource
import sys
import time

from gnuradio.afec import fades
from gnuradio.afec.link import Loopback, run_loopback

#: The allocator's own wandering.
SLACK_MIB = 2


def measure(symbols):
    """Runs a fading link. Returns its outcome, processor seconds and the peak memory so far."""
    fade = fades.two_state(12, 20, 5, seed=1)
    scenario = Loopback(
        fade=fade, duration_s=symbols / 250e3, carrier_offset_hz=5e3, clock_offset_ppm=20
    )
    start = time.process_time()
    outcome = run_loopback(scenario)
    seconds = time.process_time() - start
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    s = outcome.statistics
    print(
        f"{s.symbols:>13,} symbols, {s.frames:,} frames, {s.frames_lost} lost, "
        f"{outcome.rung_changes} rung changes, {seconds:.2f} s, peak {peak_mib:.1f} MiB"
    )
    return outcome, seconds, peak_mib


def main(symbols=1e9):
    symbols = float(symbols)
    measure(symbols / 100)  # builds the shared tables
    short, short_s, short_mib = measure(symbols / 10)
    long, long_s, long_mib = measure(symbols)
    s, rungs = long.statistics, long.by_rung.values()
    quarters = long.timeline.frame_loss[: long.timeline.frame_loss.size // 4 * 4].reshape(4, -1)
    checks = {
        f"ten times the run takes {long_s / short_s:.1f} times the time": long_s <= 12 * short_s,
        f"and {long_mib - short_mib:.1f} MiB more": long_mib - short_mib <= SLACK_MIB,
        f"every frame is scored once, over {s.frames >> 16} wraps of the sequence number": (
            s.frames == math.ceil(symbols / 8192) == sum(rung.frames for rung in rungs)
        ),
        f"the rungs' payloads add up to {s.payload_bits:,} bits": (
            s.payload_bits == sum(rung.payload_bits for rung in rungs)
        ),
        f"the goodput is {long.goodput:.3f}, against {short.goodput:.3f} in the first tenth": (
            math.isclose(long.goodput, short.goodput, rel_tol=0.15)
        ),
        f"the worst quarter loses {quarters.mean(1).max():.2%} of its frames": (
            quarters.mean(1).max() < 0.03
        ),
    }
    for text, passed in checks.items():
        print("ok    " if passed else "FAILED", text)
    return not all(checks.values())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
