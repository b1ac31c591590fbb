"""The best that any controller could do, for simulations to compare with."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._channel import Fade
from ._messages import Decision, Report
from ._objectives import best_rungs
from ._settings import TARGET_FER, ControlSettings, objective_of

if TYPE_CHECKING:
    from ._ladder import Ladder

_Floats = NDArray[np.float64]
_Frames = NDArray[np.int64]
_POINTS_A_FRAME = 16


def true_esn0_db(fade: Fade, clear_db: float, frame_s: float, frames: _Frames) -> _Floats:
    """For each of these frames, the steady Es/N0 with the capacity that the frame had."""
    times_s = (frames[:, None] + (np.arange(_POINTS_A_FRAME) + 0.5) / _POINTS_A_FRAME) * frame_s
    power = np.abs(fade.gain(times_s.ravel())).reshape(times_s.shape) ** 2
    esn0 = np.expm1(np.log1p(10 ** (clear_db / 10) * power).mean(axis=1))
    return np.asarray(10 * np.log10(np.maximum(esn0, 1e-30)))


class OraclePolicy:
    """Knows each frame's true Es/N0, and takes the rung that is best for the objective.

    For `loss` it spends the target where that buys the most, over the whole of `duration_s`:
    if that is not given, over the fade's own duration or else two minutes.
    """

    #: A longer stretch is judged by this many frames, spread evenly over it.
    _MOST_FRAMES = 8192
    _STEP_DB = 0.005

    def __init__(
        self,
        ladder: "Ladder",
        fade: Fade,
        esn0_db: float,
        symbol_rate: float,
        *,
        settings: ControlSettings | None = None,
        duration_s: float | None = None,
    ) -> None:
        self._ladder, self._fade, self._esn0_db = ladder, fade, esn0_db
        self._frame_s = ladder.frame_symbols / symbol_rate
        self._end = self._frame_at(duration_s or 1e12)
        self._rates = np.array([rung.bits_per_symbol for rung in ladder])
        low_db, high_db = ladder[0].threshold_db - 5, ladder[-1].threshold_db + 10
        levels_db = np.arange(low_db, high_db, self._STEP_DB)
        self._edges_db = levels_db[:-1] + self._STEP_DB / 2
        self._curves = np.array([rung.curve.loss(levels_db) for rung in ladder]).T

        settings = settings or ControlSettings()
        self._price = 0.0
        if objective_of(settings, resent=False) == "loss":
            run = self._sample(0, max(self._frame_at(duration_s or fade.duration_s or 120), 1))
            self._price = self._least_price(run, settings.target_fer or TARGET_FER)

    def restart(self) -> None:
        pass

    def observe(self, report: Report) -> None:
        pass

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        first, end = self._frame_at(start_s), self._frame_at(until_s)
        frames = self._sample(first, min(end, max(self._end, first + 1)))
        indices = self._choose(frames, self._losses(frames), self._price)
        changes = np.flatnonzero(np.diff(indices, prepend=-1))
        spans_s = pairwise(self._frame_s * frame for frame in [*frames[changes].tolist(), end])
        return [
            Decision(self._ladder[index].name, *span_s, reason="oracle")
            for index, span_s in zip(indices[changes], spans_s, strict=True)
        ]

    def _frame_at(self, time_s: float) -> int:
        """The first frame that starts then or later."""
        return math.ceil(time_s / self._frame_s - 1e-4)

    def _sample(self, first: int, end: int) -> _Frames:
        return np.arange(first, end, math.ceil((end - first) / self._MOST_FRAMES) or 1)

    def _losses(self, frames: _Frames) -> _Floats:
        """A row for each frame, and a column for each rung."""
        true_db = true_esn0_db(self._fade, self._esn0_db, self._frame_s, frames)
        return self._curves[np.searchsorted(self._edges_db, true_db)]

    def _choose(self, frames: _Frames, losses: _Floats, price: float) -> NDArray[np.intp]:
        # Prices a hair apart let equal frames, as on a steady channel, share two rungs.
        dither = 1 + 0.01 * (frames[:, None] * 0.6180339887 % 1)
        return best_rungs(self._rates, losses, price * dither)

    def _least_price(self, frames: _Frames, target_fer: float) -> float:
        losses = self._losses(frames)
        avoidable = np.maximum(losses - losses[:, :1], 0)
        allowed = target_fer * (1 - losses[:, 0]).sum()
        low, high = 1e-4, 1e7
        for _ in range(20):
            price = math.sqrt(low * high)
            lost = avoidable[np.arange(frames.size), self._choose(frames, losses, price)].sum()
            low, high = (low, price) if lost <= allowed else (price, high)
        return high
