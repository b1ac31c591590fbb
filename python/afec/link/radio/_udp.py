"""UDP datagrams to PDUs and back.

GNU Radio's socket_pdu counts nothing, and takes a datagram however far behind its reader is.
"""

import contextlib
import ipaddress
import re
import socket
import warnings
from typing import Any

import pmt
from gnuradio import gr

from .._reader import Reader
from .._sockets import open_socket

_LONGEST_DATAGRAM = 1 << 16
#: Message queues have no limit, so beyond this many a flood is dropped here.
_MOST_WAITING = 1024
#: Room for a burst, such as a video's key frame, while Python is busy.
_SOCKET_BYTES = 1 << 20


def _open(owner: object, address: str, lowest_port: int) -> tuple[socket.socket, Any]:
    """Takes an address as ffmpeg and VLC write it too."""
    return open_socket(owner, re.sub(r"(?i)^\s*udp://@?", "", address), lowest_port)


def _name(place: Any) -> str:
    return f"[{place[0]}]:{place[1]}" if ":" in place[0] else f"{place[0]}:{place[1]}"


class DatagramSource:
    """Binds at once, and from the first `serve` until `end` gives each datagram to a framer."""

    def __init__(self, address: str) -> None:
        self._socket, place = _open(self, address, lowest_port=0)
        host = ipaddress.ip_address(place[0])
        if host.is_multicast:
            raise ValueError(f"{address} is a multicast group; give an address of this computer")
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BYTES)
            self._socket.bind(place)
        except OSError as error:
            raise ValueError(f"cannot listen at {address}: {error.strerror}") from None
        self.address = _name(self._socket.getsockname())
        if not host.is_loopback:
            warnings.warn(f"anyone who can reach {self.address} can send through it", stacklevel=2)
        #: All that came, and those of them that the framer was too far behind to take.
        self.datagrams = self.dropped = 0
        self._reader: Reader | None = None
        self._ending = self._ended = False

    def serve(self, framer: Any) -> None:
        """To be called now and then."""
        self._reader = self._reader or Reader(self._socket, lambda: self._take_waiting(framer))
        if self._ending and not self._ended:
            self._ended = True
            self._reader.stop()
            self._take_waiting(framer)
            framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))

    def end(self) -> None:
        """The framer then sends what it holds, and the stream's end."""
        self._ending = True

    def _take_waiting(self, framer: Any) -> None:
        port = pmt.intern("pdus")
        with contextlib.suppress(OSError):
            for _ in range(_MOST_WAITING):
                data = self._socket.recv(_LONGEST_DATAGRAM)
                self.datagrams += 1
                if framer.nmsgs(port) < _MOST_WAITING:
                    vector = pmt.init_u8vector(len(data), list(data))
                    framer._post(port, pmt.cons(pmt.PMT_NIL, vector))
                else:
                    self.dropped += 1


class DatagramSink(gr.basic_block):
    """Sends each PDU on `pdus` to `address`, whether or not anything listens there."""

    def __init__(self, address: str) -> None:
        super().__init__("datagram_sink", None, None)
        self._socket, self._place = _open(self, address, lowest_port=1)
        self.address = _name(self._place)
        if ipaddress.ip_address(self._place[0]).is_loopback:
            self._socket.bind((self._place[0], 0))
        #: Datagrams that the network refused, and its last reason.
        self.refused = 0
        self.error: OSError | None = None
        self._port = pmt.intern("pdus")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._send)

    def stop(self) -> bool:
        """The scheduler may hear of the deframer's end before it has passed on its last PDUs."""
        while not self.empty_p(self._port):
            self._send(self.delete_head_nowait(self._port))
        return True

    def _send(self, pdu: Any) -> None:
        try:
            self._socket.sendto(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), self._place)
        except OSError as error:
            self.refused, self.error = self.refused + 1, error
