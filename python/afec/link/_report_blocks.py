"""The blocks that carry reports over UDP. docs/reference/return-path.md gives the datagrams."""

import contextlib
import ipaddress
import time
import warnings
from os import PathLike
from typing import Any

import pmt
from gnuradio import gr

from .._bad_messages import count_bad_message
from .._lifetime import KeptAlive
from .._link import _LONG_TAG_BYTES, Authenticator, pack_report, unpack_report
from ._keys import read_key
from ._reader import Reader
from ._sockets import open_socket

DEFAULT_ADDRESS = "127.0.0.1:24120"

_MAGIC, _VERSION, _CONTEXT = b"AFEC", 2, b"AFEC datagram 2"
_HEAD = _MAGIC + bytes([_VERSION])
_REPLY_BYTES = len(_HEAD) + _LONG_TAG_BYTES
_LONGEST_DATAGRAM, _LONGEST_RUNG = 2048, 255
#: How long each end's session must be silent before it answers a stranger.
_RECEIVER_SILENCE_S, _SENDER_SILENCE_S = 1.0, 0.3
#: Message queues have no limit, so reports pass no faster than a controller can take them.
_MOST_REPORTS_A_SECOND = 200
#: GNU Radio never frees a symbol, so a peer may introduce only so many.
_MOST_RUNG_NAMES = 1024


def _sealed(end: Authenticator, body: bytes) -> bytes:
    return _HEAD + body + end.sign(_HEAD + body)


def _opened(end: Authenticator, datagram: bytes) -> bytes | None:
    """The body, if it is believed. Raises ValueError unless it was made with the key."""
    magic, version = datagram[:4], int.from_bytes(datagram[4:5])
    if magic != _MAGIC:
        raise ValueError("it is not of our return path")
    if version != _VERSION:
        raise ValueError(f"it is of version {version}, not {_VERSION}; upgrade both ends")
    covered, tag = datagram[:-_LONG_TAG_BYTES], datagram[-_LONG_TAG_BYTES:]
    return covered[len(_HEAD) :] if end.verify(tag, covered, time.monotonic()) else None


class report_sender(KeptAlive, gr.basic_block):
    """Sends the messages on `reports` to the report_receiver at `address`.

    The shared key is in `key_file`, or else in the environment variable AFEC_KEY.
    """

    def __init__(
        self, address: str | int = DEFAULT_ADDRESS, *, key_file: str | PathLike[str] | None = None
    ) -> None:
        super().__init__("report_sender", None, None)
        self._end = Authenticator(read_key(key_file), _CONTEXT, _SENDER_SILENCE_S, False)
        self._answered = False
        self._socket, self._place = open_socket(self, address, lowest_port=1)
        if ipaddress.ip_address(self._place[0]).is_loopback:
            self._socket.bind((self._place[0], 0))  # replies need no other interface
        #: Reports that left, reports that the network refused, and malformed messages.
        self.reports_sent = self.reports_dropped = self.bad_messages = 0
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._send)

    def answered(self) -> bool:
        """Whether a report_receiver with the same key has ever replied."""
        return self._answered

    def _send(self, message: Any) -> None:
        with contextlib.suppress(OSError):
            for _ in range(64):
                with contextlib.suppress(ValueError):
                    reply = _opened(self._end, self._socket.recv(_LONGEST_DATAGRAM))
                    self._answered |= reply is not None
        try:
            packed = pack_report(message)
            rung = pmt.dict_ref(message, pmt.intern("rung"), pmt.intern(""))
            name = pmt.symbol_to_string(rung).encode()
            name = name if len(name) <= _LONGEST_RUNG else b""
            self._socket.sendto(_sealed(self._end, bytes([len(name)]) + name + packed), self._place)
        except (ValueError, RuntimeError) as error:
            count_bad_message(self, error)
        except OSError:
            self.reports_dropped += 1
        else:
            self.reports_sent += 1


class report_receiver(KeptAlive, gr.basic_block):
    """Listens at `address` for a report_sender, and puts its reports out on `reports`.

    The shared key is in `key_file`, or else in the environment variable AFEC_KEY. Port 0 takes
    any free port. Having no input, the block runs until its flowgraph is stopped.
    """

    def __init__(
        self, address: str | int = DEFAULT_ADDRESS, *, key_file: str | PathLike[str] | None = None
    ) -> None:
        super().__init__("report_receiver", None, None)
        key = read_key(key_file)
        self._end = Authenticator(key, _CONTEXT, _RECEIVER_SILENCE_S, False)
        self._socket, place = open_socket(self, address, lowest_port=0)
        try:
            self._socket.bind(place)
        except OSError as error:
            self._socket.close()
            raise ValueError(f"cannot listen at {address}: {error.strerror}") from None
        if not key and not ipaddress.ip_address(place[0]).is_loopback:
            warnings.warn(
                f"with no key, anyone who can reach {address} can steer this link", stacklevel=2
            )
        self.port: int = self._socket.getsockname()[1]
        #: Reports passed on; reports that were old, too frequent or from outside the session;
        #: and datagrams that were malformed or had another key.
        self.reports_received = self.reports_ignored = self.bad_datagrams = 0
        self._allowance, self._allowance_s = 0.0, -1.0
        self._rungs: set[str] = set()
        self._reader: Reader | None = None
        self._output = pmt.intern("reports")
        self.message_port_register_out(self._output)

    def start(self) -> bool:
        self._reader = Reader(self._socket, self._receive)
        return True

    def stop(self) -> bool:
        if self._reader:
            self._reader.stop()
        return True

    def _receive(self) -> None:
        with contextlib.suppress(OSError):  # as when a reply cannot be routed
            datagram, peer = self._socket.recvfrom(_LONGEST_DATAGRAM)
            try:
                self._take(datagram)
            except ValueError as error:
                self.bad_datagrams += 1
                if self.bad_datagrams == 1:
                    gr.logger(self.alias()).warn(f"ignored a datagram from {peer[0]}: {error}")
            else:
                self._socket.sendto(_sealed(self._end, b""), peer)

    def _take(self, datagram: bytes) -> None:
        if len(datagram) <= _REPLY_BYTES:  # or two listeners could answer each other for ever
            raise ValueError("it holds no report")
        body = _opened(self._end, datagram)
        if not (body and self._may_pass()):
            self.reports_ignored += 1
            return
        rung, report = body[1 : 1 + body[0]].decode(), unpack_report(body[1 + body[0] :])
        if not rung.isprintable():
            raise ValueError("its rung is not printable")
        if rung and len(self._rungs) < _MOST_RUNG_NAMES:
            self._rungs.add(rung)
        if rung in self._rungs:
            report = pmt.dict_add(report, pmt.intern("rung"), pmt.intern(rung))
        self.reports_received += 1
        self.message_port_pub(self._output, report)

    def _may_pass(self) -> bool:
        now_s = time.monotonic()
        earned = (now_s - self._allowance_s) * _MOST_REPORTS_A_SECOND
        allowance = min(self._allowance + earned, _MOST_REPORTS_A_SECOND)
        self._allowance, self._allowance_s = allowance - (allowance >= 1), now_s
        return allowance >= 1
