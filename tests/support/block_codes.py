"""What the tests know about the block codes, apart from the code under test."""

import numpy as np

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
NAMES = ["none", "rep3", "rep5", *SHAPES]
IN_LIQUID = [name for name in NAMES if name not in ("h1511", "h3126", "h6357", "g2312")]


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
