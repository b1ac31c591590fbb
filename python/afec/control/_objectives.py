"""What a rung is worth: the bits that it delivers, less a price for each frame that it loses."""

import math

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]


def best_rungs(rates: _Floats, losses: _Floats, price: _Floats | float) -> NDArray[np.intp]:
    """The index of the rung of most value. Rungs lie along the last axis of `losses`.

    The price is in bits a symbol, for a certain loss. At 0, value is goodput.
    """
    return np.asarray((rates - (rates + price) * losses).argmax(axis=-1))


class LossBudget:
    """The least price that would have kept the last minutes' expected loss within the target.

    The price is a Lagrange multiplier. One for every decision gives the most goodput for its
    loss: it takes a risk where that buys much, and none where it buys little.
    """

    _PRICES = np.r_[0, np.geomspace(0.1, 1e6, 57)][:, None]
    _MEMORY_S = 120.0
    #: The rest of the target is kept for what no model foresaw.
    _SHARE = 0.8
    #: Outage is averaged over at least this many decisions, so that an early one is no rule.
    _FEW = 300

    def __init__(self, rates: _Floats, target_fer: float) -> None:
        self._rates, self._target = rates, target_fer
        self._lost = np.zeros(self._PRICES.size)
        self._decisions = self._time_s = 0.0
        self._outage_feared = self._outage_seen = self._strays = 0.0
        self._in_outage = False

    @property
    def allowed(self) -> float:
        """The share of frames that may be lost, beyond those that any rung would lose.

        That is as many again, if they are a standing risk, as in Rayleigh fading. A storm's
        one long outage is no reason to lose frames around it.
        """
        standing = min(self._outage_feared, self._outage_seen) + self._strays
        return max(self._SHARE * self._target, standing / max(self._decisions, self._FEW))

    def count_outage(self, too_weak: float, stray: float) -> None:
        """Takes two shares of a report's frames that no rung would have saved.

        Some were below every threshold. Strays were lost among good frames, as when a header
        falls in a null.
        """
        self._outage_seen += too_weak
        self._strays += stray if stray < 1 and not self._in_outage else 0

    def price(self, time_s: float, losses: _Floats, at_the_edge: bool) -> float:
        """Takes each rung's expected loss for one more decision.

        A link is `at_the_edge` when it is sure to be in outage or within a few dB of it.
        """
        keep, self._time_s = math.exp(min(self._time_s - time_s, 0) / self._MEMORY_S), time_s
        avoidable = np.maximum(losses - losses[0], 0)
        self._lost = keep * self._lost + avoidable[best_rungs(self._rates, losses, self._PRICES)]
        self._decisions = keep * self._decisions + (losses[0] < 0.5)

        self._in_outage = at_the_edge or losses[0] > 0.1
        self._outage_feared = keep * self._outage_feared + (0 if self._in_outage else losses[0])
        self._outage_seen *= keep
        self._strays *= keep

        within = self._lost <= self.allowed * self._decisions
        return float(self._PRICES[within.argmax() if within.any() else -1, 0])
