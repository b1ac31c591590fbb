"""The code strings that the tests of every code run over.

As a program, it prints a digest of each one's work on noisy input, for one vector target.
"""

import hashlib
import json
import warnings

import numpy as np

from gnuradio import afec

WITH_OPTIONS = [
    "conv(k=3,polys=7/5)",
    "conv(k=11,polys=0o3345/0o3613,invert=0/1,puncture=110/101)",
    "linear(parity=110/011/101/111)",
    "rs(n=40,k=30,first_root=0,depth=3)",
    "ccsds_rs_dual(depth=5)",
    "turbo13(iterations=2,early_stop=0)",
    "nr_ldpc(rate=1/2)",
    "nr_ldpc(rate=9/10)",
    "long_ldpc(rate=1/8)",
    "long_ldpc(rate=3/4,iterations=20)",
    "rs8+nr_ldpc(rate=2/3)",
    "rs8+interleave(depth=4)+v27",
    "h74+interleave(depth=9,unit=bit)+g2412",
    "ccsds_rs+turbo12",
]
CODES = [*afec.codes(), *WITH_OPTIONS]


def make(code):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*catastrophic")
        return afec.Codec(code)


def longest(code, usual):
    """`usual`, or less for v615, which has 16,384 states."""
    return min(usual, 24) if code == "v615" else usual


def digest(code):
    codec, rng, hashed = make(code), np.random.default_rng(5), hashlib.sha256()
    for n in 1, 7, 66, 131, 1001:
        n = longest(code, n)
        coded = codec.encode(rng.integers(0, 256, (2, n), dtype=np.uint8))
        symbols = np.unpackbits(coded, axis=1) * 2.0 - 1
        llrs = symbols + [[0.4], [0.9]] * rng.standard_normal(symbols.shape)
        odd = rng.random(llrs.shape) < 0.005
        llrs[odd] = rng.choice([0, np.nan, np.inf, -np.inf, 1e30, -1e-30], odd.sum())
        hard = np.packbits(llrs > 0, axis=1)
        hashed.update(coded.tobytes())
        for result in (
            codec.decode_soft(llrs, n),
            codec.decode(hard, n),
            codec.decode(hard, n, rng.random(hard.shape) < 0.03),
        ):
            for array in result.data, result.corrected, result.uncorrectable:
                hashed.update(array.tobytes())
    return hashed.hexdigest()


if __name__ == "__main__":
    print(json.dumps({afec.simd_target(): {code: digest(code) for code in CODES}}))
