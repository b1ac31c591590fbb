"""The blocks that carry reports between processes or hosts, over UDP."""

import codecs
import contextlib
import ipaddress
import os
import re
import select
import socket
import threading
import time
import warnings
import weakref
from os import PathLike
from typing import Any

import pmt
from gnuradio import gr

from ..._bad_messages import count_bad_message
from ..._lifetime import KeptAlive
from ..._reading import input_name, read_start
from ...control import Report, _pmt
from ._datagrams import Listener, Speaker

DEFAULT_ADDRESS = "127.0.0.1:24120"
KEY_VARIABLE = "AFEC_KEY"

_SHORTEST_KEY, _LONGEST_KEY = 16, 4096
_LONGEST_DATAGRAM = 2048
#: Message queues have no limit, so reports pass no faster than a controller can take them.
_MOST_REPORTS_A_SECOND = 200


def read_key(key_file: str | PathLike[str] | None) -> bytes:
    """The same text gives the same key, however an editor has saved it. Empty means none."""
    if key_file:
        place, key = input_name(key_file), read_start(key_file, _LONGEST_KEY + 1)
    elif KEY_VARIABLE in os.environ:
        place, key = KEY_VARIABLE, os.fsencode(os.environ[KEY_VARIABLE])
    else:
        return b""
    if len(key) <= _LONGEST_KEY:
        wide = key.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        with contextlib.suppress(UnicodeError):  # other bytes are a key as they stand
            key = key.decode("utf-16" if wide else "utf-8-sig").strip().encode()
    if not _SHORTEST_KEY <= len(key) <= _LONGEST_KEY:
        raise ValueError(
            f"the key in {place} must have from {_SHORTEST_KEY} to {_LONGEST_KEY} characters; "
            "make one with: openssl rand -hex 32"
        )
    return key


def _open_socket(owner: object, address: str | int, lowest_port: int) -> tuple[socket.socket, Any]:
    """A socket that never blocks and lasts as long as `owner`, and the address as it takes it."""
    found = re.fullmatch(r"(?:\[(.+)\]:|([^:]*):)?([0-9]{1,5})", str(address).strip())
    if not found or not lowest_port <= int(found[3]) <= 65535:
        raise ValueError(
            f"an address must be PORT, HOST:PORT or [IPV6]:PORT, with a port from 1 to 65535, "
            f"not {address!r:.60}"
        )
    host = found[1] or found[2] or "127.0.0.1"
    try:
        # IPv4 first, so that both ends make the same of a name such as localhost.
        choices = socket.getaddrinfo(host, int(found[3]), type=socket.SOCK_DGRAM)
        family, *_, place = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        opened = socket.socket(family, socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise ValueError(f"cannot use the host {host!r:.60}: {error}") from None
    weakref.finalize(owner, opened.close)
    opened.setblocking(False)
    return opened, place


class report_sender(KeptAlive, gr.basic_block):
    """Sends the messages on `reports` to the report_receiver at `address`.

    The shared key is in `key_file`, or else in the environment variable AFEC_KEY.
    """

    def __init__(
        self, address: str | int = DEFAULT_ADDRESS, *, key_file: str | PathLike[str] | None = None
    ) -> None:
        super().__init__("report_sender", None, None)
        self._speaker = Speaker(read_key(key_file))
        self._socket, self._place = _open_socket(self, address, lowest_port=1)
        if ipaddress.ip_address(self._place[0]).is_loopback:
            self._socket.bind((self._place[0], 0))  # replies need no other interface
        #: Reports that left, reports that the network refused, and malformed messages.
        self.reports_sent = self.reports_dropped = self.bad_messages = 0
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._send)

    def answered(self) -> bool:
        """Whether a report_receiver with the same key has ever replied."""
        return self._speaker.answered

    def _send(self, message: Any) -> None:
        with contextlib.suppress(OSError):
            for _ in range(64):
                with contextlib.suppress(ValueError):
                    self._speaker.hear(self._socket.recv(_LONGEST_DATAGRAM))
        try:
            datagram = self._speaker.say(Report.from_dict(_pmt.to_dict(message)))
            self._socket.sendto(datagram, self._place)
        except ValueError as error:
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
        self._listener = Listener(key)
        self._socket, place = _open_socket(self, address, lowest_port=0)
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
        #: Reports passed on; reports that were old, too frequent or from a second receiver;
        #: and datagrams that were malformed or had another key.
        self.reports_received = self.reports_ignored = self.bad_datagrams = 0
        self._allowance, self._allowance_s = 0.0, -1.0
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._output = pmt.intern("reports")
        self.message_port_register_out(self._output)

    def start(self) -> bool:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        if self._thread:
            self._thread.join()
        return True

    def _listen(self) -> None:
        while not self._stopping.is_set():
            if select.select([self._socket], [], [], 0.1)[0]:
                with contextlib.suppress(OSError):
                    self._take(*self._socket.recvfrom(_LONGEST_DATAGRAM))

    def _take(self, datagram: bytes, peer: Any) -> None:
        now_s = time.monotonic()
        try:
            heard = self._listener.hear(datagram, now_s)
        except ValueError as error:
            self.bad_datagrams += 1
            if self.bad_datagrams == 1:
                gr.logger(self.alias()).warn(f"ignored a datagram from {peer[0]}: {error}")
            return
        if isinstance(heard, bytes):
            self._socket.sendto(heard, peer)
        elif heard and self._may_pass(now_s):
            self.reports_received += 1
            self.message_port_pub(self._output, _pmt.from_dict(heard.to_dict()))
        else:
            self.reports_ignored += 1

    def _may_pass(self, now_s: float) -> bool:
        earned = (now_s - self._allowance_s) * _MOST_REPORTS_A_SECOND
        allowance = min(self._allowance + earned, _MOST_REPORTS_A_SECOND)
        self._allowance, self._allowance_s = allowance - (allowance >= 1), now_s
        return allowance >= 1
