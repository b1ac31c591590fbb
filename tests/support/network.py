"""Hosts in network namespaces of their own, and full-duplex air between their test radios."""

import contextlib
import os
import socket
import subprocess
import threading
import time

import numpy as np
import pytest

from .radio import Program, network_namespace
from .running import wait_until


def skip_unless(works, reason):
    if not works:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


class Host:
    def __init__(self, prefix, folder, number):
        self.prefix, self.folder, self.programs = prefix, folder, []
        self.addresses = f"10.9.0.{number}", f"fd09::{number}"

    def run(self, *words, **options):
        words = [*self.prefix, *map(str, words)]
        return subprocess.run(words, capture_output=True, text=True, timeout=60, **options)

    def start(self, *arguments, env=None, before=()):
        """Starts afec_net.py, and returns it."""
        v4, v6 = self.addresses
        own = ["--tun", "air0", "--address", f"{v4}/24", "--address", f"{v6}/64"]
        log = self.folder / f"{len(self.programs)}.txt"
        prefix = [*self.prefix, *before]
        self.programs.append(Program("afec_net.py", [*own, *arguments], log, prefix, env))
        return self.programs[-1]

    def reaches(self, address, within_s=1):
        """It asks each second, and takes an answer to any of them."""
        return self.run("ping", "-c", 1, "-w", within_s, address).returncode == 0

    def wait_to_reach(self, other):
        for address in other.addresses:
            wait_until(lambda address=address: self.reaches(address, 30), 60)


@contextlib.contextmanager
def host(folder, number):
    folder.mkdir()
    with network_namespace() as prefix:
        made = Host(prefix, folder, number)
        probe = made.run("sh", "-c", "ip tuntap add probe mode tun && ip link delete probe")
        skip_unless(probe.returncode == 0, f"no right to make a TUN interface: {probe.stderr}")
        try:
            yield made
        finally:
            for program in made.programs:
                program.kill()
                print(program.text)


class DuplexAir:
    """Joins the test devices of two hosts by the wall clock, as radios would.

    A transmitter that is late leaves a gap, and one that is early fills a buffer of any size.
    """

    _PIECE = 4096

    def __init__(self, folders, sample_rate):
        self._sample_rate, self._ending = sample_rate, threading.Event()
        self._listeners, self._radios = {}, {}
        for index, folder in enumerate(folders):
            for end in ("tx", "rx"):
                listener = self._listeners[index, end] = socket.socket(socket.AF_UNIX)
                listener.bind(str(folder / end))
                listener.listen()
                listener.setblocking(False)
        self._queues, self._held_up_s = [bytearray(), bytearray()], 0.0
        self._noise = np.random.default_rng(1).normal(0, 0.02, 1 << 18).astype(np.float32)
        self._thread = threading.Thread(target=self._carry)

    @property
    def queued_s(self):
        """Beyond what gathered while a busy machine held the air itself up."""
        return max(map(len, self._queues)) / 8 / self._sample_rate - self._held_up_s

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ending.set()
        self._thread.join()
        for opened in (*self._listeners.values(), *self._radios.values()):
            opened.close()

    def _carry(self):
        due_s, pieces = time.monotonic(), 0
        while not self._ending.wait(max(due_s - time.monotonic(), 0)):
            late_s = max(time.monotonic() - 0.02 - due_s, 0)
            self._held_up_s += late_s
            due_s += late_s + self._PIECE / self._sample_rate
            pieces += 1
            for place, listener in self._listeners.items():
                with contextlib.suppress(BlockingIOError):
                    self._radios[place] = listener.accept()[0]
            for index, queue in enumerate(self._queues):
                with contextlib.suppress(KeyError, OSError):
                    queue += self._radios[index, "tx"].recv(1 << 22, socket.MSG_DONTWAIT)
                sent = np.frombuffer(queue[: min(len(queue) // 8, self._PIECE) * 8], np.float32)
                del queue[: sent.nbytes]
                heard = self._noise[pieces * 7919 % (1 << 17) :][: 2 * self._PIECE].copy()
                heard[: sent.size] += sent
                with contextlib.suppress(KeyError, OSError):
                    self._radios[1 - index, "rx"].send(heard.tobytes(), socket.MSG_DONTWAIT)
