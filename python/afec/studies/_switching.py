"""The four-state machine: a fade that toggles at random, and a FEC that follows on a timer.

A run starts clear, with low FEC. At each later tick the fade toggles with a fixed
probability. The FEC changes once it has been the wrong one for `delay` ticks on end.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._sweep import Task

#: A state's index is 2 * (FEC is high) + (BER is high).
STATES = ("low_fec_low_ber", "low_fec_high_ber", "high_fec_low_ber", "high_fec_high_ber")


@dataclass(frozen=True)
class Runs(Task):
    """Gives the share of time in each state, run after run."""

    toggle: float
    delay: int
    ticks: int
    seed: int
    first: int
    count: int

    def run(self) -> list[float]:
        rng = self.rng()
        return [float(share) for _ in range(self.count) for share in self._one_run(rng)]

    def peak_bytes(self) -> float:
        return 80 * self.ticks * self.toggle  # ten arrays with a number for each spell

    def _one_run(self, rng: np.random.Generator) -> NDArray[np.float64]:
        ends: NDArray[np.int64] = np.zeros(1, np.int64)
        while ends[-1] < self.ticks:
            more = rng.geometric(self.toggle, int(self.ticks * self.toggle / 4) + 16)
            ends = np.append(ends, ends[-1] + np.cumsum(more))
        spells = np.diff(np.minimum(ends, self.ticks))
        index = np.arange(len(spells))
        faded = index % 2
        # The FEC that a spell inherits is that of the last spell that outlasted the timer.
        settled = np.maximum.accumulate(np.where(spells > self.delay, index, 0)) % 2
        inherited = np.append(0, settled[:-1])
        waited = np.minimum(spells, self.delay)
        before = np.bincount(2 * inherited + faded, waited, 4)
        return np.asarray((before + np.bincount(3 * faded, spells - waited, 4)) / self.ticks)


def expected_shares(toggle: float, delay: int, ticks: int) -> NDArray[np.float64]:
    """The Markov chain's mean share of time in each state, over a run of 2,000 ticks or more.

    With p = toggle, q = 1 - p and D = delay, the generating functions of the chances of a
    matched and a mismatched state obey
        U = p z M (1 - (q z)^D) / (1 - q z),    M = 1 + q z M + p z U + s p z (q z)^D M,
    where s = 1 for the sum over the two FECs and s = -1 for their difference. They are
    inverted by Abate and Whitt's series.
    """
    last, terms = ticks - 1, np.arange(1000)
    z = np.exp((1j * np.pi * terms - 8) / last)
    p, qz = toggle, (1 - toggle) * z
    waiting = p * z * (1 - qz**delay) / (1 - qz)
    both, gap = (1 / (1 - qz - p * z * (waiting + s * qz**delay)) for s in (1, -1))
    low, high = (both + gap) / 2, (both - gap) / 2
    totals = np.array([low, low * waiting, high * waiting, high]) / (1 - z)
    series = np.cumsum(totals.real * (-1.0) ** terms * np.where(terms, 1, 0.5), axis=1)
    shares = series[:, -4:] @ np.array([1, 3, 3, 1]) / 8 * np.exp(8) / last / ticks
    return np.asarray(np.clip(shares, 0, 1))
