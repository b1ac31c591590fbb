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

    One price for every decision gives the most goodput for its loss: it takes a risk where
    that buys much, and none where it buys little.
    """

    _PRICES = np.r_[0, np.geomspace(0.1, 1e6, 57)][:, None]
    _MEMORY_S = 60.0
    #: The rest of the target is kept for what no model foresaw.
    _SHARE = 0.8

    def __init__(self, rates: _Floats, target_fer: float) -> None:
        self._rates, self._target = rates, target_fer
        self._lost = np.zeros(self._PRICES.size)
        self._decisions = self._outage_feared = self._outage_seen = self._time_s = 0.0

    def count_outage(self, share: float) -> None:
        """Takes the share of a report's frames that even the strongest rung would lose."""
        self._outage_seen += share

    def price(self, time_s: float, losses: _Floats) -> float:
        """Takes each rung's expected loss for one more decision."""
        keep, self._time_s = math.exp(min(self._time_s - time_s, 0) / self._MEMORY_S), time_s
        avoidable = np.maximum(losses - losses[0], 0)
        self._lost = keep * self._lost + avoidable[best_rungs(self._rates, losses, self._PRICES)]
        self._decisions = keep * self._decisions + 1

        # A link may lose as much again as outage takes, if outage is a standing risk, as in
        # Rayleigh fading. A storm's one long outage is no reason to lose frames around it.
        self._outage_feared = keep * self._outage_feared + (losses[0] if losses[0] < 0.1 else 0)
        self._outage_seen *= keep
        outage = min(self._outage_feared, self._outage_seen)

        within = self._lost <= max(self._SHARE * self._target * self._decisions, outage)
        return float(self._PRICES[within.argmax() if within.any() else -1, 0])
