"""A TUN interface of Linux, as a block.

GNU Radio's tuntap_pdu would abort the process if its interface were removed, and cannot say why
one could not be made.
"""

import contextlib
import errno
import fcntl
import ipaddress
import json
import os
import re
import shutil
import socket
import struct
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pmt
from gnuradio import gr

from ..._checks import whole
from ..._lifetime import KeptAlive
from .._reader import Reader

#: From linux/if_tun.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
_DEVICE = "/dev/net/tun"
_LONGEST_PACKET = 65535
#: The least that each version of IP allows.
_LEAST_MTU = {4: 68, 6: 1280}

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface


def ip(*arguments: str) -> str:
    """Runs iproute2's program, and returns what it printed."""
    path = os.pathsep.join([os.getenv("PATH", os.defpath), "/usr/sbin", "/sbin"])
    program = shutil.which("ip", path=path)
    if program is None:
        raise ValueError("the program ip is missing; install iproute2")
    done = subprocess.run(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=os.environ | {"LC_ALL": "C"},
        check=False,
    )
    if done.returncode:
        refused = re.search("not permitted|Permission denied", done.stderr)
        kind = PermissionError if refused and "IPv6 is disabled" not in done.stderr else ValueError
        raise kind(f"ip {' '.join(arguments)} failed: {done.stderr.strip()}")
    return done.stdout


def read_address(text: str) -> Address:
    with contextlib.suppress(ValueError):
        if "/" in text and "%" not in text:
            return ipaddress.ip_interface(text)
    raise ValueError(
        f"an address needs its prefix length, as in 10.0.0.1/24 or fd00::1/64, not {text!r:.60}"
    )


@dataclass(frozen=True)
class Interface:
    name: str
    addresses: Sequence[Address] = ()
    #: None leaves it as it is, which for a new interface is 1500.
    mtu: int | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,14}", self.name, re.ASCII):
            raise ValueError(
                f"an interface's name has up to 15 letters and digits, not {self.name!r:.40}"
            )
        if self.mtu is not None:
            version = max((address.version for address in self.addresses), default=4)
            whole(f"the MTU of IPv{version}", self.mtu, _LEAST_MTU[version], _LONGEST_PACKET)

    @contextlib.contextmanager
    def opened(self) -> Iterator[int]:
        """Yields its descriptor. An interface that this makes goes when that is closed."""
        with contextlib.ExitStack() as stack:
            try:
                descriptor = os.open(_DEVICE, os.O_RDWR | os.O_NONBLOCK)
                stack.callback(os.close, descriptor)
                request = struct.pack("16sH22x", self.name.encode(), _IFF_TUN | _IFF_NO_PI)
                fcntl.ioctl(descriptor, _TUNSETIFF, request)
            except OSError as error:
                raise ValueError(self._why_not(error)) from None
            self._set_up()
            yield descriptor

    def _set_up(self) -> None:
        """Changes only what differs, so that a prepared interface needs no rights."""
        (state,) = json.loads(ip("-json", "address", "show", "dev", self.name))
        held = [read_address(f"{a['local']}/{a['prefixlen']}") for a in state["addr_info"]]
        steps = self._steps(held, state["mtu"], "UP" in state["flags"])
        try:
            for step in steps:
                ip(*step.split())
        except PermissionError:
            raise ValueError(f"no right to set {self.name} up; {_advice(steps)}") from None

    def _steps(self, held: Sequence[Address], mtu: int | None, is_up: bool) -> list[str]:
        resize = [f"link set dev {self.name} mtu {self.mtu}"] * (self.mtu not in (None, mtu))
        add = [f"address add {a} dev {self.name}" for a in self.addresses if a not in held]
        return resize + add + [f"link set dev {self.name} up"] * (not is_up)

    def _why_not(self, error: OSError) -> str:
        exists = self.name in dict(socket.if_nameindex()).values()
        if not isinstance(error, PermissionError):
            return {
                errno.ENOENT: f"there is no {_DEVICE}; load it with: sudo modprobe tun",
                errno.EBUSY: f"another program is using the interface {self.name}",
                errno.EINVAL: f"{self.name} exists and is not a TUN interface; take another name",
            }.get(error.errno or 0, f"cannot open the interface {self.name}: {error.strerror}")
        if exists and error.errno == errno.EACCES:
            return f"no right to open {_DEVICE}; its usual mode is 666"
        if exists:
            return f"the interface {self.name} belongs to another user; take another name"
        make = f"tuntap add dev {self.name} mode tun user {os.getuid()}"
        steps = [make, *self._steps([], None, is_up=False)]
        return f"no right to make an interface; {_advice(steps)}"


def _advice(steps: Sequence[str]) -> str:
    return "do this once, then run again as you are: " + " && ".join(f"sudo ip {s}" for s in steps)


class Tun(KeptAlive, gr.basic_block):
    """Puts the packets of an open interface out on `from_host`, and writes those on `to_host`."""

    def __init__(self, descriptor: int) -> None:
        super().__init__("tun", None, None)
        self._descriptor = descriptor
        self._reader: Reader | None = None
        #: PDUs that the host would not take, as when they are not IP.
        self.packets_rejected = 0
        self._output = pmt.intern("from_host")
        self.message_port_register_out(self._output)
        self.message_port_register_in(pmt.intern("to_host"))
        self.set_msg_handler(pmt.intern("to_host"), self._write)

    def join(self, top: gr.top_block, end: gr.hier_block2) -> None:
        top.msg_connect(self, "from_host", end, "pdus_in")
        top.msg_connect(end, "pdus_out", self, "to_host")

    @property
    def error(self) -> OSError | None:
        """What ended the reading."""
        return self._reader.error if self._reader else None

    def start(self) -> bool:
        self._reader = Reader(self._descriptor, self._read)
        return True

    def stop(self) -> bool:
        if self._reader:
            self._reader.stop()
        return True

    def _read(self) -> None:
        packet = os.read(self._descriptor, _LONGEST_PACKET)
        vector = pmt.init_u8vector(len(packet), list(packet))
        self.message_port_pub(self._output, pmt.cons(pmt.PMT_NIL, vector))

    def _write(self, pdu: Any) -> None:
        try:
            os.write(self._descriptor, bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except OSError:
            self.packets_rejected += 1
