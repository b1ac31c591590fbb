"""The return path's protocol, with no sockets. docs/reference/return-path.md specifies it."""

import hmac
import math
import secrets
import struct
from dataclasses import replace

from ...control import Receipt, Report

_MAGIC, _VERSION = b"AFEC", 1
_REPORT, _CHALLENGE = 0, 1
#: Magic, version, kind, sender, counter, token.
_HEAD = struct.Struct(">4sBB8sQ8s")
#: Times, source, counts, estimate, flags, stream, sequence, edges, length of the rung.
_BODY = struct.Struct(">ddQIIIQQdddBHHBB")
_HAS_ESTIMATE, _HAS_RECEIPT, _READS_VERSION_2, _HAS_RANGE = 1, 2, 4, 8
#: The least and the greatest estimate. An older listener refuses a report that has them, so they
#: are sent only after a challenge with the body _TAKES_RANGE. In case an older one has taken
#: that listener's place, a report now and then goes without, and so earns a new challenge.
_RANGE = struct.Struct(">dd")
_TAKES_RANGE, _PLAIN_EVERY = b"\x01", 16
_EDGE_BYTES, _TAG_BYTES, _LONGEST_RUNG = 7, 16, 255

#: GNU Radio never frees a symbol, so a peer may introduce only so many.
_MOST_RUNG_NAMES = 1024
#: How long the receiver in session must be silent before another can take its place.
_TAKEOVER_S = 1.0


def _seal(key: bytes, kind: int, sender: bytes, counter: int, token: bytes, body: bytes) -> bytes:
    message = _HEAD.pack(_MAGIC, _VERSION, kind, sender, counter, token) + body
    return message + hmac.digest(key, message, "sha256")[:_TAG_BYTES]


def _unseal(key: bytes, kind: int, datagram: bytes) -> tuple[bytes, int, bytes, bytes]:
    """The sender, counter, token and body of an authentic datagram of this kind."""
    message, tag = datagram[:-_TAG_BYTES], datagram[-_TAG_BYTES:]
    if len(message) < _HEAD.size or not message.startswith(_MAGIC + bytes([_VERSION, kind])):
        raise ValueError(f"it is not of version {_VERSION} of the return path")
    if not hmac.compare_digest(tag, hmac.digest(key, message, "sha256")[:_TAG_BYTES]):
        raise ValueError("it was damaged, or made with another key")
    *_, sender, counter, token = _HEAD.unpack_from(message)
    return sender, counter, token, message[_HEAD.size :]


def _pack(r: Report, with_range: bool) -> bytes:
    with_range &= r.esn0_low_db is not None
    receipt = r.receipt or Receipt(0, 0, ())
    rung = (r.rung or "").encode()
    rung = rung if len(rung) <= _LONGEST_RUNG else b""
    flags = _HAS_ESTIMATE * (r.esn0_db is not None) + _HAS_RECEIPT * (r.receipt is not None)
    flags += _READS_VERSION_2 * (r.frame_version >= 2) + _HAS_RANGE * with_range
    try:
        fixed = _BODY.pack(
            *(r.time_s, r.next_time_s, r.source, r.frames, r.frames_heard, r.frames_lost),
            *(r.bits, r.bits_corrected, r.esn0_db or 0, r.esn0_error_db or 0, r.measured_s or 0),
            flags,
            *(receipt.stream, receipt.sequence, len(receipt.missing), len(rung)),
        )
    except struct.error as error:
        raise ValueError(f"a report does not fit a datagram: {error}") from None
    edges = b"".join(edge.to_bytes(_EDGE_BYTES) for edge in receipt.missing)
    extremes = _RANGE.pack(r.esn0_low_db, r.esn0_high_db) if with_range else b""
    return fixed + edges + rung + extremes


def _unpack(body: bytes) -> Report:
    if len(body) < _BODY.size:
        raise ValueError("it is too short")
    *fields, flags, stream, sequence, edges, rung_bytes = _BODY.unpack_from(body)
    rung_at = _BODY.size + edges * _EDGE_BYTES
    range_at = rung_at + rung_bytes
    rung = body[rung_at:range_at].decode("ascii")
    if len(body) != range_at + _RANGE.size * bool(flags & _HAS_RANGE) or not rung.isprintable():
        raise ValueError("its length or its rung is wrong")
    if not flags & _HAS_ESTIMATE:
        fields[-3:] = None, None, None
    places = range(_BODY.size, rung_at, _EDGE_BYTES)
    missing = tuple(int.from_bytes(body[at : at + _EDGE_BYTES]) for at in places)
    receipt = Receipt(stream, sequence, missing) if flags & _HAS_RECEIPT else None
    low_db, high_db = _RANGE.unpack(body[range_at:]) if flags & _HAS_RANGE else (None, None)
    return replace(
        Report(*fields),
        rung=rung or None,
        receipt=receipt,
        esn0_low_db=low_db,
        esn0_high_db=high_db,
        frame_version=2 if flags & _READS_VERSION_2 else 1,
    )


class Speaker:
    """The end beside the deframer."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._name = secrets.token_bytes(8)
        self._token = bytes(8)
        self._counter = self._challenged = 0
        self._with_range = False

    @property
    def answered(self) -> bool:
        return self._challenged > 0

    def say(self, report: Report) -> bytes:
        self._counter += 1
        body = _pack(report, self._with_range and self._counter % _PLAIN_EVERY != 0)
        return _seal(self._key, _REPORT, self._name, self._counter, self._token, body)

    def hear(self, datagram: bytes) -> None:
        """Takes the token of a challenge that answers a later report than the last one did."""
        name, counter, token, body = _unseal(self._key, _CHALLENGE, datagram)
        if name == self._name and self._challenged < counter <= self._counter:
            self._token, self._challenged = token, counter
            self._with_range = body.startswith(_TAKES_RANGE)


class Listener:
    """The end beside the controller. It believes one speaker at a time.

    A session opens with a token that this object made and has not seen used, and then its
    counter must rise. So no recorded datagram is believed twice, whichever end has restarted
    since, and neither a clock nor a list of old sessions is needed.
    """

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._offer = secrets.token_bytes(8)
        self._name = self._token = b""
        self._counter = 0
        self._heard_s = -math.inf
        self._rungs: set[str | None] = set()

    def hear(self, datagram: bytes, now_s: float) -> Report | bytes | None:
        """A new report, or a challenge to send back, or None. Raises ValueError if it is bad."""
        name, counter, token, body = _unseal(self._key, _REPORT, datagram)
        report = _unpack(body)
        if name == self._name:
            if counter <= self._counter:
                return None
        elif now_s - self._heard_s < _TAKEOVER_S:
            return None

        if hmac.compare_digest(token, self._offer):
            self._name, self._token, self._offer = name, token, secrets.token_bytes(8)
        elif name != self._name or not hmac.compare_digest(token, self._token):
            offered = _TAKES_RANGE if report.frame_version >= 2 else b""
            return _seal(self._key, _CHALLENGE, name, counter, self._offer, offered)
        self._counter, self._heard_s = counter, now_s
        if len(self._rungs) < _MOST_RUNG_NAMES:
            self._rungs.add(report.rung)
        return report if report.rung in self._rungs else replace(report, rung=None)
