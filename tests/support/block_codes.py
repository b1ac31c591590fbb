"""What the tests know about the block codes, apart from the code under test."""

import numpy as np

from . import awgn_llrs, bit_errors, random_bytes

# name: n, k, distance, unused bits before each word
SHAPES = {
    "h74": (7, 4, 3, 0),
    "h84": (8, 4, 4, 0),
    "h128": (12, 8, 3, 0),
    "h1511": (15, 11, 3, 0),
    "h3126": (31, 26, 3, 0),
    "h6357": (63, 57, 3, 0),
    "g2412": (24, 12, 8, 0),
    "g2312": (23, 12, 7, 0),
    "secded2216": (22, 16, 4, 2),
    "secded3932": (39, 32, 4, 1),
    "secded7264": (72, 64, 4, 0),
}
NAMES = ["none", "rep3", "rep5", *SHAPES, "golay2x"]
IN_LIQUID = [name for name in NAMES if name not in ("h1511", "h3126", "h6357", "g2312", "golay2x")]


def all_rows(width):
    """Every row of `width` bits, counting up."""
    return (np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1).astype(np.uint8)


def least_cost(check, llr):
    """For each row of LLRs, the least sum of |LLR| that a codeword contradicts.

    A plain dynamic programme over all the syndromes, in double precision.
    """
    states = np.arange(2 ** len(check))
    costs = np.where(states == 0, 0.0, np.inf)[None].repeat(len(llr), 0)
    for column, value in zip(2 ** np.arange(len(check)) @ check, llr.T[..., None], strict=True):
        costs = np.minimum(costs + value.clip(0), costs[:, states ^ column] + (-value).clip(0))
    return costs[:, 0]


def bsc_ber(rng, codec, p, bits, n=128):
    """The BER after hard decoding of n-byte messages, each coded bit flipped with chance p."""
    messages = random_bytes(rng, int(bits) // (8 * n), n)
    coded = codec.encode(messages)
    flips = np.cumsum(rng.geometric(p, int(10 * coded.size * p) + 1000)) - 1
    flips = flips[flips < 8 * coded.size]
    np.bitwise_xor.at(coded.ravel(), flips // 8, (128 >> flips % 8).astype(np.uint8))
    return bit_errors(codec.decode(coded, n).data, messages) / (8 * messages.size)


def awgn_ber(rng, codec, ebn0_db, bits, n=128):
    """The BER after soft decoding of n-byte messages sent as BPSK."""
    rows, errors = 100, 0
    batches = int(bits) // (8 * n * rows)
    for _ in range(batches):
        messages = random_bytes(rng, rows, n)
        llr = awgn_llrs(rng, codec.encode(messages), n, ebn0_db)
        errors += bit_errors(codec.decode_soft(llr, n).data, messages)
    return errors / (8 * n * rows * batches)
