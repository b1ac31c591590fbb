"""Network namespaces of Linux, under the names that `ip netns` knows."""

import contextlib
import ctypes
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ._interface import ip

_FOLDER = Path("/var/run/netns")
_CLONE_NEWNET = 0x40000000


@contextlib.contextmanager
def new_namespace(name: str) -> Iterator[None]:
    """Makes it, with its loopback interface up, and removes it afterwards."""
    if not re.fullmatch(r"\w[\w.-]{0,99}", name, re.ASCII):
        raise ValueError(f"a namespace's name has only letters, digits and -, not {name!r:.40}")
    if (_FOLDER / name).exists():
        raise ValueError(
            f"the network namespace {name} exists; take another name, or if nothing uses it, "
            f"remove it with: ip netns delete {name}"
        )
    try:
        ip("netns", "add", name)
    except PermissionError:
        raise ValueError("no right to make network namespaces; run this as root") from None
    try:
        ip("-netns", name, "link", "set", "dev", "lo", "up")
        yield
    finally:
        if (_FOLDER / name).exists():
            ip("netns", "delete", name)


@contextlib.contextmanager
def inside(name: str) -> Iterator[None]:
    """The interfaces, sockets and processes that this thread makes meanwhile stay in there."""
    with Path("/proc/thread-self/ns/net").open() as home, (_FOLDER / name).open() as away:
        _enter(away.fileno())
        try:
            yield
        finally:
            _enter(home.fileno())


def _enter(descriptor: int) -> None:
    """os.setns needs Python 3.12."""
    if ctypes.CDLL(None, use_errno=True).setns(descriptor, _CLONE_NEWNET):
        number = ctypes.get_errno()
        raise OSError(number, os.strerror(number), "entering a network namespace")
