"""The tags that authenticate frames. docs/reference/frame-format.md specifies them.

Each end draws a random name, its offer, and shows it in its frames. A frame that is addressed to
the offer must have been made since the offer was drawn, and it opens a session between the two
names. The offer is then drawn again, and within the session a counter must rise. So no frame is
believed twice, whichever end has restarted, and neither a clock nor stored state is needed. A tag
covers both names in order, so a frame that is sent back to its maker fails too.
"""

import hmac
import secrets
from dataclasses import dataclass

_CONTEXT = b"AFEC frame 1"
_NAME_BYTES, _COUNTER_BYTES, _MAC_BYTES = 8, 6, 16
_NOBODY = bytes(_NAME_BYTES)

#: A tag's kind. Its maker has no session under these names; has one; knows that both ends have.
_GREETING, _OPEN, _SETTLED = 0, 1, 2
#: The kind and the names are left out once the session is settled.
_SHORT_TAG = _COUNTER_BYTES + _MAC_BYTES
LONGEST_TAG = 1 + 2 * _NAME_BYTES + _SHORT_TAG

#: A stranger may be a recording, so it is answered only if the session has been silent for so
#: many slots, and only in so many frames.
_SILENT_SLOTS, _ANSWERS = 3, 4


@dataclass
class _Session:
    mine: bytes
    theirs: bytes
    counter: int = -1
    slot: int = 0
    settled: bool = False


class Authenticator:
    """One end's state. One thread may prepare and sign while another verifies."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._offer = secrets.token_bytes(_NAME_BYTES)
        self._session: _Session | None = None
        self._stranger, self._answers_owed = _NOBODY, 0
        self._next = (b"", b"")

    def prepare(self, frame: int) -> int:
        """Chooses the tag of the next frame, and returns its length."""
        session = self._session
        if session is None or self._answers_owed > 0:
            self._answers_owed -= 1
            address = bytes([_GREETING]) + self._offer + self._stranger
        else:
            address = (
                bytes([_SETTLED if session.settled else _OPEN]) + session.mine + session.theirs
            )
        self._next = address, frame.to_bytes(_COUNTER_BYTES)
        return _SHORT_TAG if address[0] == _SETTLED else LONGEST_TAG

    def sign(self, covered: bytes) -> bytes:
        address, counter = self._next
        shown = b"" if address[0] == _SETTLED else address
        return shown + counter + self._mac(address, counter, covered)

    def verify(self, slot: int, tag: bytes, covered: bytes) -> bool:
        """Whether the frame is from the far end, and new."""
        session = self._session
        if len(tag) == LONGEST_TAG:
            address = tag[:-_SHORT_TAG]
        elif len(tag) == _SHORT_TAG and session:
            address = bytes([_SETTLED]) + session.theirs + session.mine
        else:
            return False
        counter, mac = tag[-_SHORT_TAG:-_MAC_BYTES], tag[-_MAC_BYTES:]
        if not hmac.compare_digest(mac, self._mac(address, counter, covered)):
            return False

        kind, sender, receiver = address[0], address[1:-_NAME_BYTES], address[-_NAME_BYTES:]
        if sender == self._offer or (session and sender == session.mine):
            return False
        if receiver == self._offer:
            session = self._session = _Session(receiver, sender)
            self._offer = secrets.token_bytes(_NAME_BYTES)
        elif not session or (receiver, sender) != (session.mine, session.theirs):
            if not session or slot - session.slot >= _SILENT_SLOTS:
                self._stranger, self._answers_owed = sender, _ANSWERS
            return False

        if int.from_bytes(counter) <= session.counter:
            return False
        session.counter, session.slot = int.from_bytes(counter), slot
        session.settled, self._answers_owed = kind != _GREETING, 0
        return True

    def _mac(self, address: bytes, counter: bytes, covered: bytes) -> bytes:
        return hmac.digest(self._key, _CONTEXT + address + counter + covered, "sha256")[:_MAC_BYTES]
