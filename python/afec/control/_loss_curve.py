"""Frame loss against Es/N0 for one rung."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: A rung's threshold is the Es/N0 at which it loses this share of its frames.
THRESHOLD_LOSS = 1e-3


def _straightened(loss: float) -> float:
    """ln(-ln(1 - loss)): on this scale a waterfall is nearly a line, right up to total loss."""
    return math.log(-math.log1p(-loss))


@dataclass(frozen=True)
class LossCurve:
    """A smooth curve through measured points of (Es/N0 in dB, frames sent, frames lost).

    On the straightened scale it is the likeliest parabola, which carries on as a line
    beyond the outermost points.
    """

    points: tuple[tuple[float, int, int], ...]

    @cached_property
    def _knots(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        esn0_db, frames, lost = np.array(self.points, np.float64).T
        seen = esn0_db[(lost > 0) & (lost < frames)]
        if seen.size < 2 or np.ptp(seen) == 0:
            raise ValueError("a loss curve needs two points that lost some frames but not all")
        place = (esn0_db - seen.min()) / np.ptp(seen)
        grid = np.linspace(0, 1, 33)
        for degree in (2, 1):
            heights = np.polyval(_fit(np.vander(place, degree + 1), frames, lost), grid)
            if np.all(np.diff(heights) < 0):
                break
        else:
            raise ValueError("the measured loss does not fall as Es/N0 rises")
        knots = list(zip(seen.min() + grid * np.ptp(seen), heights, strict=True))
        ends = [_extended(knots[1], knots[0], -200), *knots, _extended(knots[-2], knots[-1], 200)]
        x, y = np.array(ends).T
        return x, y

    def loss(self, esn0_db: ArrayLike) -> NDArray[np.float64]:
        """The share of frames lost."""
        height = np.interp(np.asarray(esn0_db, np.float64), *self._knots)
        return np.asarray(-np.expm1(-np.exp(np.minimum(height, 4))))

    def esn0_db(self, loss: float) -> float:
        """The Es/N0 at which this share of frames is lost."""
        esn0, heights = self._knots
        return float(np.interp(-_straightened(loss), -heights, esn0))

    @property
    def threshold_db(self) -> float:
        return self.esn0_db(THRESHOLD_LOSS)

    def moved_to(self, threshold_db: float) -> Self:
        """The same shape with another threshold."""
        shift = threshold_db - self.threshold_db
        return type(self)(tuple((x + shift, frames, lost) for x, frames, lost in self.points))


def curve_from_rows(rows: Iterable[Iterable[float]]) -> LossCurve:
    return LossCurve(tuple((float(x), int(frames), int(lost)) for x, frames, lost in rows))


def _extended(a: tuple[float, float], b: tuple[float, float], by_db: float) -> tuple[float, float]:
    return b[0] + by_db, b[1] + by_db * (b[1] - a[1]) / (b[0] - a[0])


def _fit(
    terms: NDArray[np.float64], frames: NDArray[np.float64], lost: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Binomial maximum likelihood by reweighted least squares (a complementary log-log GLM)."""
    heights = np.log(-np.log1p(-(lost + 0.5) / (frames + 1)))
    for _ in range(20):
        hazard = np.exp(np.clip(heights, -30, 3))
        loss, slope = -np.expm1(-hazard), hazard * np.exp(-hazard)
        weights = slope * np.sqrt(frames / (loss * (1 - loss)))
        targets = np.log(hazard) + np.clip((lost / frames - loss) / slope, -3, 3)
        fitted = np.linalg.lstsq(terms * weights[:, None], targets * weights, rcond=None)[0]
        heights = terms @ fitted
    return np.asarray(fitted, np.float64)
