"""What goes round the loop: reports from the deframer, decisions to the framer."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from .._checks import number, whole

_LONGEST_TIME_S = 1e12


@dataclass(frozen=True)
class Receipt:
    """What the receiver of a stream that is resent lacks, as of the frame `sequence`."""

    stream: int
    sequence: int
    #: Byte offsets, as begin, end, begin, end, ... None are left once the stream is whole.
    missing: tuple[int, ...]
    #: For each word whose soft bits it keeps: its sequence number, and the bytes that it lacks.
    lacking: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        whole("stream", self.stream, 0, 0xFFFF)
        whole("sequence", self.sequence, 0, 0xFFFF)
        edges = [whole("an offset", edge, 0, 2**48) for edge in self.missing]
        if len(edges) % 2 or len(edges) > 128 or any(a >= b for a, b in pairwise(edges)):
            raise ValueError("missing must hold at most 64 ascending pairs of offsets")
        if len(self.lacking) % 2 or len(self.lacking) > 512:
            raise ValueError("lacking must hold at most 256 pairs of numbers")

    def to_dict(self) -> dict[str, Any]:
        fields = {"stream": self.stream, "sequence": self.sequence}
        lacking = {"lacking": np.array(self.lacking, np.float64)} if self.lacking else {}
        return fields | {"missing": np.array(self.missing, np.float64)} | lacking


@dataclass(frozen=True)
class Report:
    """The frame slots that ended by `time_s`, since the last report. Times are link time."""

    time_s: float
    next_time_s: float
    #: Tells one run of a receiver, and so one clock, from another.
    source: int = 0
    frames: int = 0
    frames_heard: int = 0
    frames_lost: int = 0
    bits: int = 0
    bits_corrected: int = 0
    #: The estimate, its standard deviation and its time; None if no frame was heard.
    esn0_db: float | None = None
    esn0_error_db: float | None = None
    measured_s: float | None = None
    rung: str | None = None
    receipt: Receipt | None = None
    #: The least and the greatest estimate among the frames, where the receiver gives them.
    esn0_low_db: float | None = None
    esn0_high_db: float | None = None
    #: Names the frame in the last slot, so that its sender can time the loop.
    echo: int | None = None
    #: How long the sender pursues its data. None if it does not, or on a reliable stream.
    latency_s: float | None = None

    def __post_init__(self) -> None:
        number("time_s", self.time_s, 0, _LONGEST_TIME_S)
        number("next_time_s", self.next_time_s, self.time_s, self.time_s + 3600)
        whole("source", self.source)
        whole("frames", self.frames)
        whole("frames_heard", self.frames_heard, 0, self.frames)
        whole("frames_lost", self.frames_lost, 0, self.frames)
        whole("bits", self.bits)
        whole("bits_corrected", self.bits_corrected)
        if (self.esn0_db, self.esn0_error_db, self.measured_s) != (None, None, None):
            number("esn0_db", self.esn0_db, -100, 100)
            number("esn0_error_db", self.esn0_error_db, 0, 100)
            number("measured_s", self.measured_s, 0, self.time_s)
        if (self.esn0_low_db, self.esn0_high_db) != (None, None):
            number("esn0_db", self.esn0_db)
            low_db = number("esn0_low_db", self.esn0_low_db, -100, 100)
            number("esn0_high_db", self.esn0_high_db, low_db, 100)
        if self.latency_s is not None:
            number("latency_s", self.latency_s, 0)
        if self.echo is not None:
            whole("echo", self.echo, 0, 2**32 - 1)
        if not isinstance(self.rung, str | None):
            raise ValueError("rung must be text")

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        """Reads the deframer's message, checking each field and ignoring unknown ones."""
        try:
            known = {k: fields[k] for k in _REPORT_KEYS if k in fields}
            if "missing" in fields:
                edges = tuple(int(edge) for edge in fields["missing"])
                lacking = tuple(int(n) for n in fields.get("lacking", ()))
                known["receipt"] = Receipt(fields["stream"], fields["sequence"], edges, lacking)
            return cls(**known)
        except (KeyError, OverflowError, TypeError) as error:
            raise ValueError(f"a report is malformed: {error}") from None

    def to_dict(self) -> dict[str, Any]:
        fields = {k: v for k in _REPORT_KEYS if (v := getattr(self, k)) is not None}
        return fields | self.for_sender()

    def for_sender(self) -> dict[str, Any]:
        """The keys that a controller passes on in its decision."""
        echo = {} if self.echo is None else {"echo": self.echo}
        return echo | (self.receipt.to_dict() if self.receipt else {})


_REPORT_KEYS = [key for key in Report.__dataclass_fields__ if key != "receipt"]


@dataclass(frozen=True)
class Decision:
    """The rung for the frames that start from `time_s` until before `until_s`."""

    rung: str
    time_s: float
    until_s: float
    #: The Es/N0 expected then, and the margin kept below it, where the policy has them.
    predicted_db: float | None = None
    margin_db: float | None = None
    #: Why, in one of the few phrases that docs/reference/controller.md lists. GNU Radio keeps every
    #: distinct text of a message for ever, so it must hold no figures.
    reason: str | None = None
    #: The chance of losing each of these frames, where the policy knows it.
    expected_loss: float | None = None
    #: The payload bits to count on from each symbol that is resent: at a word's last chance,
    #: with one more round to come, and so on. By default they follow from the rung's rate.
    yields: tuple[float, ...] | None = None
    #: With less latency than this, words are spread over it, and nothing is resent.
    spread_below_s: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}
