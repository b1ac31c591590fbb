"""UDP sockets at the addresses that users type."""

import re
import socket
import weakref
from typing import Any


def open_socket(owner: object, address: str | int, lowest_port: int) -> tuple[socket.socket, Any]:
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
