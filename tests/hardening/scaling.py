"""Ten times the message may cost at most 12 times the time, for every code."""

import sys
import time

import numpy as np

from gnuradio import afec

SHORT, LONG = 3000, 30_000


def operations(codec, n, rng):
    """One call of each kind, on a channel that flips one bit in a thousand."""
    message = rng.integers(0, 256, n, dtype=np.uint8)
    bits = np.unpackbits(codec.encode(message))
    llr = (2 * bits - 1.0 + rng.standard_normal(bits.size) / 3.09).astype(np.float32)
    hard = np.packbits(llr > 0)
    return {
        "encode": lambda: codec.encode(message),
        "decode": lambda: codec.decode(hard, n),
        "decode_soft": lambda: codec.decode_soft(llr, n),
    }


def seconds(*calls):
    start = time.thread_time()
    for call in calls:
        call()
    return time.thread_time() - start


def ratios(code):
    """Ten different short messages against one long one, so that both fill the same caches."""
    codec, rng = afec.Codec(code), np.random.default_rng(1)
    short = [operations(codec, SHORT, rng) for _ in range(10)]
    for name, long in operations(codec, LONG, rng).items():
        rounds = [(seconds(*(s[name] for s in short)), seconds(long)) for _ in range(5)]
        ten_short_s, long_s = np.min(rounds, axis=0)
        yield 10 * long_s / ten_short_s, code, name


def main():
    results = sorted((row for code in afec.codes() for row in ratios(code)), reverse=True)
    print(f"time for {LONG:,} bytes over time for {SHORT:,}, the worst of {len(results)}:")
    for ratio, code, name in results[:5]:
        print("ok    " if ratio <= 12 else "FAILED", f"{ratio:4.1f} {code} {name}")
    return int(results[0][0] > 12)


if __name__ == "__main__":
    sys.exit(main())
