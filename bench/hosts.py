"""Running the IP programs and their clients in network namespaces, for network.py."""

import contextlib
import itertools
import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

APPS = Path(__file__).resolve().parents[1] / "apps"
FAR = "10.42.0.2"

_STATUS = re.compile(r" *([\d.]+) s  (tx|rx) .* (\d+) kbit/s")
#: A ping that has had no answer for this long is lost, not on its way.
_GIVEN_UP_S = 2.0
_numbers = itertools.count()


def unused_name() -> str:
    return f"bench{os.getpid()}-{next(_numbers)}"


def within(namespace: str, *words: object) -> list[str]:
    return ["ip", "netns", "exec", namespace, *map(str, words)]


def output(words: list[str]) -> str:
    return subprocess.run(words, capture_output=True, text=True, timeout=900, check=True).stdout


@contextlib.contextmanager
def background(words: list[str], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(words, text=True, **quiet | options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Emulation:
    """A running afec_emulator.py. Times are those of time.time(), as ping gives them."""

    def __init__(self, name: str, process: "subprocess.Popen[str]") -> None:
        self.near, self.far, self.pid = f"{name}-a", f"{name}-b", process.pid
        #: When the link's time was 0, and each direction's (time, payload bit/s).
        self.origin_s = float("inf")
        self.rates: dict[str, list[tuple[float, float]]] = {"tx": [], "rx": []}
        self.said: list[str] = []
        self.up = threading.Event()
        threading.Thread(target=self._read, args=[process.stderr], daemon=True).start()

    def _read(self, lines: Iterator[str]) -> None:
        for line in lines:
            if status := _STATUS.match(line):
                self.origin_s = min(self.origin_s, time.time() - float(status[1]))
                self.rates[status[2]].append((time.time(), 1e3 * int(status[3])))
            else:
                self.said.append(line)
                if "is up" in line:
                    self.up.set()

    def bit_rate(self, seconds: float, *flags: object) -> float:
        """What iperf3 got through."""
        result = json.loads(output(within(self.near, "iperf3", "-Jc", FAR, "-t", seconds, *flags)))
        return float(result["end"]["sum_received"]["bits_per_second"])

    def iperf3(self, seconds: float, *flags: object) -> float:
        """The same, as a share of the payload rate of the rungs in use meanwhile."""
        began_s = time.time()
        bit_rate = self.bit_rate(seconds, *flags)
        rates = [rate for time_s, rate in self.rates["tx"] if time_s > began_s]
        return bit_rate * len(rates) / sum(rates)


@contextlib.contextmanager
def emulation(*flags: object) -> Iterator[Emulation]:
    """Yields once the link is up, with an iperf3 server at the far end."""
    name = unused_name()
    own = ["--name", name, "--status", 0.2, "--server", "iperf3 -s"]
    words = [sys.executable, *map(str, [APPS / "afec_emulator.py", *own, *flags])]
    with background(words, stderr=subprocess.PIPE) as process:
        link = Emulation(name, process)
        if not link.up.wait(60):
            raise RuntimeError(f"the link did not come up: {link.said}")
        yield link
        process.terminate()
        process.wait()
    print(*(line for line in link.said if "warning" in line), sep="", end="")


@dataclass(frozen=True)
class Ping:
    sent_s: float
    #: Infinite if it was lost.
    round_trip_s: float


@contextlib.contextmanager
def pinging(namespace: str, interval_s: float, log: Path) -> Iterator[list[Ping]]:
    """The list is filled afterwards, from the first ping that was answered."""
    pings: list[Ping] = []
    words = within(namespace, "stdbuf", "-oL", "ping", "-nD", "-i", interval_s, FAR)
    with log.open("w") as file, background(words, stdout=file):
        yield pings
    found = re.findall(r"\[([\d.]+)\].*icmp_seq=(\d+) .*time=([\d.]+) ms", log.read_text())
    answers = {int(n): Ping(float(at) - float(ms) / 1e3, float(ms) / 1e3) for at, n, ms in found}
    for number in range(min(answers), max(answers) + 1):
        pings.append(answers.get(number) or Ping(pings[-1].sent_s + interval_s, float("inf")))
    while pings[-1].sent_s < time.time() - _GIVEN_UP_S:
        pings.append(Ping(pings[-1].sent_s + interval_s, float("inf")))


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGESIZE") / 1e6


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
