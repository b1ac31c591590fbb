"""A report in the control field of the other direction's frames.

docs/reference/return-path.md specifies it.
"""

from dataclasses import dataclass

from ...control import Report
from ._layout import EDGE_BYTES, ESTIMATE, Layout, pack_edges, unpack_edges

_VERSION = 1
_HAS_ECHO, _HAS_RECEIPT = 1, 2
#: Times are counted in frame slots, and the reals have half precision.
_FIELDS = Layout(
    version_and_flags="B",
    slots="I",
    frames="B",
    frames_heard="B",
    frames_lost="B",
    esn0_db="e",
    esn0_error_db="e",
    esn0_low_db="e",
    esn0_high_db="e",
    measured_slots_ago="e",
    stream="H",
    sequence="H",
    queue_s="e",
)
_LONGEST_FIELD, _LONGEST_QUEUE_S = 255, 60_000

MOST_FRAMES_A_REPORT = 255


def least_bytes(reliable: bool) -> int:
    """The room that a report needs."""
    return _FIELDS.size + 2 * EDGE_BYTES * reliable


@dataclass(frozen=True)
class AirReport:
    """A report, with what only a two-way link adds.

    It names no rung. The sender of the frames looks that up from the echo, so no text that
    came over the air is ever taken for a code.
    """

    report: Report
    #: The stream and the sequence number of the report's last slot, once a frame has been read.
    echo: tuple[int, int] | None
    #: The wait in the queue of the end that reports.
    queue_s: float = 0.0


def pack(air: AirReport, frame_s: float, room: int) -> bytes:
    """A receipt that does not fit in `room` bytes has its last ranges joined into one."""
    r = air.report
    stream, sequence = (r.receipt.stream, r.receipt.sequence) if r.receipt else air.echo or (0, 0)
    flags = _HAS_ECHO * (air.echo is not None) + _HAS_RECEIPT * (r.receipt is not None)
    fields = r.to_dict() | {
        "version_and_flags": _VERSION << 4 | flags,
        "slots": round(r.time_s / frame_s) % 2**32,
        "measured_slots_ago": (r.time_s - (r.measured_s or r.time_s)) / frame_s,
        "stream": stream,
        "sequence": sequence,
        "queue_s": min(air.queue_s, _LONGEST_QUEUE_S),
    }
    missing = r.receipt.missing if r.receipt else ()
    most_edges = 2 * max((min(room, _LONGEST_FIELD) - _FIELDS.size) // (2 * EDGE_BYTES), 1)
    if len(missing) > most_edges:
        missing = (*missing[: most_edges - 1], missing[-1])
    return _FIELDS.pack(fields) + pack_edges(missing)


def unpack(field: bytes, frame_s: float) -> AirReport:
    """Raises ValueError if the field is malformed, or of another version."""
    fields = _FIELDS.unpack(field)
    version, flags = divmod(fields["version_and_flags"], 16)
    if version != _VERSION:
        raise ValueError(f"the far end's reports are of version {version}, not {_VERSION}")
    if not 0 <= fields["queue_s"] <= _LONGEST_QUEUE_S:
        raise ValueError("its queue is impossible")

    slots = fields["slots"]
    fields["time_s"], fields["next_time_s"] = slots * frame_s, (slots + fields["frames"]) * frame_s
    fields["measured_s"] = (slots - fields["measured_slots_ago"]) * frame_s
    if not fields["frames_heard"]:
        fields |= dict.fromkeys(ESTIMATE)
    if flags & _HAS_RECEIPT:
        fields["missing"] = unpack_edges(field[_FIELDS.size :])
    report = Report.from_dict(fields)
    echo = (fields["stream"], fields["sequence"]) if flags & _HAS_ECHO else None
    return AirReport(report, echo, fields["queue_s"])
