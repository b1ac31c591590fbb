"""What happened on a simulated link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._link import FrameEvent, LinkStatistics
from ..._text import describe
from ...control import Decision

_Floats = NDArray[np.float64]
_ESTIMATES = (
    "goodput",
    "error_free_seconds",
    "availability",
    "frame_loss",
    "channel_ber",
    "residual_ber",
)


def qpsk_capacity(esn0_db: ArrayLike) -> _Floats:
    """Bits a symbol that QPSK can carry over AWGN: twice the capacity of each binary rail."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    esn0 = 10 ** (np.asarray(esn0_db, np.float64)[..., None] / 10)
    llr = 2 * esn0 + 2 * np.sqrt(esn0) * nodes
    return np.asarray(2 - 2 * np.logaddexp(0, -llr) @ weights / (weights.sum() * np.log(2)))


def shannon_capacity(esn0_db: ArrayLike) -> _Floats:
    return np.asarray(np.log2(1 + 10 ** (np.asarray(esn0_db, np.float64) / 10)))


class Timeline:
    """A run's course. Neighbouring frames share a point where needed to bound its memory."""

    _MOST_POINTS = 4096
    _COLUMNS = (
        "frames",
        "lost",
        "bits",
        "true_db",
        "heard",
        "estimate_db",
        "rung",
        "predicted",
        "predicted_db",
        "margin_db",
        "resent",
        "delay_s",
    )

    def __init__(self, rungs: Sequence[str], frame_s: float, frame_symbols: int) -> None:
        #: From the strongest to the fastest; `rung` counts along them.
        self.rungs = tuple(rungs)
        self._frame_s, self._frame_symbols = frame_s, frame_symbols
        self._sums = np.zeros((self._MOST_POINTS, len(self._COLUMNS)))
        self._frames, self._frames_per_point = 0, 1

    def __repr__(self) -> str:
        return f"<Timeline of {self._frames:,} frames in {self.time_s.size:,} points>"

    def _add(
        self, events: Sequence[FrameEvent], true_db: _Floats, decisions: Sequence[Decision]
    ) -> None:
        first, self._frames = self._frames, self._frames + len(events)
        while self._frames > self._MOST_POINTS * self._frames_per_point:
            merged = self._sums[::2] + self._sums[1::2]
            self._sums = np.r_[merged, np.zeros_like(merged)]
            self._frames_per_point *= 2
        place = {name: index for index, name in enumerate(self.rungs)}
        rows = np.array(
            [
                (
                    1,
                    e.lost,
                    e.payload_bits,
                    true,
                    e.esn0_db == e.esn0_db,
                    e.esn0_db,
                    place[e.rung],
                    d.predicted_db is not None,
                    d.predicted_db or 0,
                    d.margin_db or 0,
                    e.resent_share,
                    e.delay_s * e.payload_bits,
                )
                for e, true, d in zip(events, true_db, decisions, strict=True)
            ]
        )
        points = np.arange(first, self._frames) // self._frames_per_point
        np.add.at(self._sums, points, np.nan_to_num(rows))

    def _mean(self, column: str, per: str = "frames") -> _Floats:
        used = self._sums[self._sums[:, 0] > 0]
        with np.errstate(invalid="ignore"):
            return used[:, self._COLUMNS.index(column)] / used[:, self._COLUMNS.index(per)]

    @property
    def time_s(self) -> _Floats:
        points = np.arange(self.rung.size) + 0.5
        return np.asarray(points * self._frames_per_point * self._frame_s)

    @property
    def true_esn0_db(self) -> _Floats:
        return self._mean("true_db")

    @property
    def estimated_esn0_db(self) -> _Floats:
        """NaN where no frame was heard."""
        return self._mean("estimate_db", per="heard")

    @property
    def predicted_esn0_db(self) -> _Floats:
        """What the controller expected of these frames, one loop delay before; else NaN."""
        return self._mean("predicted_db", per="predicted")

    @property
    def margin_db(self) -> _Floats:
        return self._mean("margin_db", per="predicted")

    @property
    def rung(self) -> _Floats:
        return self._mean("rung")

    @property
    def frame_loss(self) -> _Floats:
        return self._mean("lost")

    @property
    def resent_share(self) -> _Floats:
        return self._mean("resent")

    @property
    def delay_s(self) -> _Floats:
        """From the first sending of these frames' data to its delivery; NaN if none arrived."""
        return self._mean("delay_s", per="bits")

    @property
    def goodput(self) -> _Floats:
        return self._mean("bits") / self._frame_symbols


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """docs/reference/loopback.md defines each figure."""

    statistics: LinkStatistics
    by_rung: Mapping[str, LinkStatistics]
    timeline: Timeline
    goodput: float
    qpsk_capacity: float
    frames_in_outage: int
    frames_lost_in_outage: int
    rung_changes: int
    shannon_capacity: float = 0.0
    #: The share of the frames whose rung was chosen for each reason.
    reasons: Mapping[str, float] = field(default_factory=dict)
    #: By its loss curve, the share of frames that each rung would have lost if held throughout.
    loss_if_fixed: Mapping[str, float] = field(default_factory=dict)
    #: What the receiver was correcting at the end.
    remedies: Mapping[str, Any] = field(default_factory=dict)
    #: The rest is about the user's file, and is None or empty for the test pattern.
    bytes_in: int | None = None
    bytes_lost: int = 0
    bytes_resent: int = 0
    lost_ranges: Sequence[tuple[int, int]] = ()
    timed_out: bool = False

    def __repr__(self) -> str:
        of_file = () if self.bytes_in is None else ("bytes_in", "bytes_lost", "bytes_resent")
        figures = "goodput", "shannon_capacity", "frames_in_outage", "rung_changes", *of_file
        return describe(self, *figures, "statistics", "timeline")

    @property
    def loss_outside_outage(self) -> float:
        lost = self.statistics.frames_lost - self.frames_lost_in_outage
        return lost / max(self.statistics.frames - self.frames_in_outage, 1)

    def to_dict(self) -> dict[str, Any]:
        frames = self.statistics.frames
        document = _figures(self.statistics) | {
            "goodput": self.goodput,
            "qpsk_capacity": self.qpsk_capacity,
            "shannon_capacity": self.shannon_capacity,
            "frames_in_outage": self.frames_in_outage,
            "frames_lost_in_outage": self.frames_lost_in_outage,
            "rung_changes": self.rung_changes,
            "reasons": dict(self.reasons),
            "loss_if_fixed": dict(self.loss_if_fixed),
            "remedies": dict(self.remedies),
            "rung_share": {rung: s.frames / frames for rung, s in self.by_rung.items()},
            "rungs": {rung: _figures(s) for rung, s in self.by_rung.items()},
        }
        if self.bytes_in is not None:
            keys = ("bytes_in", "bytes_lost", "bytes_resent", "lost_ranges", "timed_out")
            document |= {key: getattr(self, key) for key in keys}
        return document


def _figures(s: LinkStatistics) -> dict[str, Any]:
    estimates = {name: getattr(s, name) for name in _ESTIMATES}
    return {
        "symbols": s.symbols,
        "frames_sent": s.frames,
        "frames_lost": s.frames_lost,
        "resent_share": s.resent_share,
        "delay_p95_s": s.delay_p95_s,
        "delay_p99_s": s.delay_p99_s,
        **{name: estimate.value for name, estimate in estimates.items()},
        "intervals": {name: [e.low, e.high] for name, e in estimates.items()},
    }
