"""soak.py [SYMBOLS]: a long adaptive link must keep its memory, its pace and its counts."""

import math
import resource
import sys
import time

from gnuradio.afec import fades
from gnuradio.afec.link import Impairments, Loopback, run_loopback

#: The allocator's own wandering.
SLACK_MIB = 2


def measure(symbols):
    """Runs a fading link.

    Returns its outcome, processor seconds, and the growth in MiB of the process's peak memory
    after the first tenth. Two runs cannot be compared, as the first leaves its heap behind.
    """
    peaks_mib = {}

    def note_peak(done, total):
        peaks_mib[done > total / 10] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    fade = fades.two_state(12, 20, 5, seed=1)
    offsets = Impairments(carrier_offset_hz=5e3, clock_offset_ppm=20)
    scenario = Loopback(fade=fade, duration_s=symbols / 250e3, impairments=offsets)
    start = time.process_time()
    outcome = run_loopback(scenario, progress=note_peak)
    seconds = time.process_time() - start
    s = outcome.statistics
    print(
        f"{s.symbols:>13,} symbols, {s.frames:,} frames, {s.frames_lost} lost, "
        f"{outcome.rung_changes} rung changes, {seconds:.2f} s, peak {peaks_mib[True]:.1f} MiB"
    )
    return outcome, seconds, peaks_mib[True] - peaks_mib.get(False, 0)


def main(symbols=1e9):
    symbols = float(symbols)
    measure(symbols / 100)  # builds the shared tables
    short, short_s, _ = measure(symbols / 10)
    long, long_s, growth_mib = measure(symbols)
    s, rungs = long.statistics, long.by_rung.values()
    quarters = long.timeline.frame_loss[: long.timeline.frame_loss.size // 4 * 4].reshape(4, -1)
    checks = {
        f"ten times the run takes {long_s / short_s:.1f} times the time": long_s <= 12 * short_s,
        f"and {growth_mib:.1f} MiB more than its first tenth": growth_mib <= SLACK_MIB,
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
