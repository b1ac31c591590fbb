"""The return path's protocol, with no sockets. docs/reference/return-path.md specifies it."""

import hmac
import math
import secrets
import struct
from dataclasses import replace

from ...control import Report
from ._layout import EDGE_BYTES, ESTIMATE, Layout, pack_edges, unpack_edges

_MAGIC, _VERSION = b"AFEC", 2
_REPORT, _CHALLENGE = 0, 1
#: Magic, version, kind, sender, counter, token.
_HEAD = struct.Struct(">4sBB8sQ8s")
_BODY = Layout(
    time_s="d",
    next_time_s="d",
    source="Q",
    frames="I",
    frames_heard="I",
    frames_lost="I",
    bits="Q",
    bits_corrected="Q",
    esn0_db="d",
    esn0_error_db="d",
    measured_s="d",
    esn0_low_db="d",
    esn0_high_db="d",
    flags="B",
    stream="H",
    sequence="H",
    edges="B",
    rung_bytes="B",
)
_HAS_ESTIMATE, _HAS_RECEIPT, _HAS_RANGE = 1, 2, 4
_TAG_BYTES, _LONGEST_RUNG = 16, 255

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


def _pack(r: Report) -> bytes:
    missing = r.receipt.missing if r.receipt else ()
    rung = (r.rung or "").encode()
    rung = rung if len(rung) <= _LONGEST_RUNG else b""
    flags = _HAS_ESTIMATE * (r.esn0_db is not None) + _HAS_RECEIPT * (r.receipt is not None)
    flags += _HAS_RANGE * (r.esn0_low_db is not None)
    fields = r.to_dict() | {"flags": flags, "edges": len(missing), "rung_bytes": len(rung)}
    edges = pack_edges(missing)
    return _BODY.pack(fields) + edges + rung


def _unpack(body: bytes) -> Report:
    fields = _BODY.unpack(body)
    flags = fields["flags"]
    rung_at = _BODY.size + fields["edges"] * EDGE_BYTES
    range_at = rung_at + fields["rung_bytes"]
    rung = body[rung_at:range_at].decode("ascii")
    if len(body) != range_at or not rung.isprintable():
        raise ValueError("its length or its rung is wrong")
    if not flags & _HAS_ESTIMATE:
        fields |= dict.fromkeys(ESTIMATE)
    if flags & _HAS_RECEIPT:
        fields["missing"] = unpack_edges(body[_BODY.size : rung_at])
    if not flags & _HAS_RANGE:
        fields |= {"esn0_low_db": None, "esn0_high_db": None}
    return Report.from_dict(fields | {"rung": rung or None})


class Speaker:
    """The end beside the deframer."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._name = secrets.token_bytes(8)
        self._token = bytes(8)
        self._counter = self._challenged = 0

    @property
    def answered(self) -> bool:
        return self._challenged > 0

    def say(self, report: Report) -> bytes:
        self._counter += 1
        body = _pack(report)
        return _seal(self._key, _REPORT, self._name, self._counter, self._token, body)

    def hear(self, datagram: bytes) -> None:
        """Takes the token of a challenge that answers a later report than the last one did."""
        name, counter, token, _ = _unseal(self._key, _CHALLENGE, datagram)
        if name == self._name and self._challenged < counter <= self._counter:
            self._token, self._challenged = token, counter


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
            return _seal(self._key, _CHALLENGE, name, counter, self._offer, b"")
        self._counter, self._heard_s = counter, now_s
        if len(self._rungs) < _MOST_RUNG_NAMES:
            self._rungs.add(report.rung)
        return report if report.rung in self._rungs else replace(report, rung=None)
