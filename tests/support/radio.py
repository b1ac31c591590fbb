"""Two programs in a network namespace of their own, and the air between their radios."""

import contextlib
import os
import select
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from . import ROOT, compile_native
from .waveform import dongle, noise

SAMPLE_RATE = 1e6
#: Of the transmitter at its default amplitude and roll-off.
SENT_POWER = 0.39 * 0.7**2
CARRIER_HZ = 2500 * SAMPLE_RATE / 65536


def build_device(folder):
    source = ROOT / "tests" / "radio" / "soapy_device.cc"
    compile_native(source, folder / "libafectest.so", "-shared", "-fPIC", "-lSoapySDR")


@contextlib.contextmanager
def network_namespace():
    """Yields the words that run a command where there is no interface but loopback."""
    script = "ip link set lo up && echo up && exec cat"
    path = {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    for make, enter in (("-n", ["-n"]), ("-rn", ["-U", "-n", "--preserve-credentials"])):
        with subprocess.Popen(
            ["unshare", make, "sh", "-c", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | path,
        ) as holder:
            if (said := holder.stdout.readline()) == b"up\n":
                yield ["nsenter", "-t", str(holder.pid), *enter]
                return
    reason = f"radios are only opened in a network namespace, and none can be made: {said!r}"
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


class Program:
    """A running app. All that it prints is kept in a file."""

    def __init__(self, name, arguments, log, prefix=(), env=None, **options):
        self._log = log
        with log.open("wb") as file:
            self.process = subprocess.Popen(
                [*prefix, sys.executable, ROOT / "apps" / name, *map(str, arguments)],
                env=os.environ | (env or {}),
                **({"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file} | options),
            )

    @property
    def text(self):
        return self._log.read_text()

    @property
    def status(self):
        return self.process.poll()

    def ended(self):
        return self.status is not None

    def kill(self):
        self.process.kill()
        self.process.wait()

    def shows(self, *words):
        """A condition that holds once a line printed from now on has all these words."""
        start = self.text.rfind("\n") + 1
        return lambda: any(
            all(word in line for word in words) for line in self.text[start:].splitlines()
        )


class Air:
    """Carries samples from one test device to the other, only while `run_until` is called.

    It adds a carrier offset, noise, DC and 8-bit rounding. It waits for both radios, so a busy
    machine slows the link down and loses none of it.
    """

    _CHUNK = 16384
    #: Link time runs no faster than this, or reports would be seconds old on arrival.
    _SPEED = 4

    def __init__(self, rng, prefix, device_folder):
        self._rng, self._prefix = rng, prefix
        # With another root, no real driver is loaded under one of the test device's names.
        self._env = dict.fromkeys(("SOAPY_SDR_PLUGIN_PATH", "SOAPY_SDR_ROOT"), str(device_folder))
        self._cleanup = contextlib.ExitStack()
        # A socket's path must be short.
        self.folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()))
        self._listeners = {end: self._listen(end) for end in ("tx", "rx")}
        self._radios = {}
        self._programs = []
        self._noise = noise(rng, 1 << 20, 1e-3)
        self._circle = np.exp(2j * np.pi * np.arange(65536) / 65536).astype(np.complex64)
        self._unsent = self._part = b""
        #: The symbol rate is always a quarter of SAMPLE_RATE. The carrier is rounded to 30 Hz.
        self.esn0_db, self.samples_per_symbol, self.carrier_hz = 20, 4, CARRIER_HZ
        #: What else befalls the samples, before the noise.
        self.channel = lambda samples: samples
        #: Whether a transmitter goes on while no receiver is there.
        self.needs_receiver = True
        self.samples = 0
        #: So many of the transmitter's next samples are lost, as when its amplifier starts.
        self.settling_samples = 0
        #: The transmitter's largest I or Q, and the zeros at the end of what it has sent.
        self.peak = self.trailing_zeros = 0

    def _listen(self, end):
        listener = self._cleanup.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(str(self.folder / end))
        listener.listen()
        listener.setblocking(False)
        return listener

    def close(self):
        for program in self._programs:
            program.kill()
        self._cleanup.close()

    def radio(self, kind):
        """The kind and the device arguments of usrp, rtl, soapy, or a Soapy driver by its name."""
        driver = {"usrp": "type=soapy,driver=afectest,", "soapy": "driver=afectest,", "rtl": ""}
        arguments = f"{driver.get(kind, f'driver={kind},')}air={self.folder}"
        return kind if kind in driver else "soapy", arguments

    def start(self, end, kind, *arguments, device="", env=None):
        """Starts afec_tx.py or afec_rx.py on the test device. Later arguments win."""
        kind, address = self.radio(kind)
        radio = ["--sink" if end == "tx" else "--source", kind, "--freq", 915e6]
        radio += ["--args", address + device, "--status", 0.1]
        return self.launch(f"afec_{end}.py", *radio, *arguments, env=env)

    def launch(self, name, *arguments, env=None):
        """Starts any program where it finds the test device."""
        log = self.folder / f"{len(self._programs)}.txt"
        self._programs.append(Program(name, arguments, log, self._prefix, self._env | (env or {})))
        return self._programs[-1]

    def settings(self):
        """The last value that the devices were given for each setting."""
        log = self.folder / "log"
        return dict(line.split() for line in log.read_text().splitlines()) if log.exists() else {}

    def unplug(self, end):
        self._radios.pop(end).close()

    def run_for(self, seconds):
        end = self.samples + seconds * SAMPLE_RATE
        self.run_until(lambda: self.samples >= end)

    def run_until(self, condition, timeout_s=100):
        deadline = time.monotonic() + timeout_s
        while not condition():
            began = time.monotonic()
            if began > deadline or any(p.status and "Traceback" in p.text for p in self._programs):
                pytest.fail(
                    "\n\n".join(["it never happened", *(p.text[-1500:] for p in self._programs)])
                )
            for _ in range(4):
                self._step()
            time.sleep(
                max(began + 4 * self._CHUNK / SAMPLE_RATE / self._SPEED - time.monotonic(), 0)
            )

    def _step(self):
        for end, listener in self._listeners.items():
            with contextlib.suppress(BlockingIOError):
                self._radios[end] = self._cleanup.enter_context(listener.accept()[0])
                if end == "rx":
                    self._unsent = b""
                else:
                    self._part = b""
        receiver = self._radios.get("rx")
        if not self._unsent and (receiver or not self.needs_receiver):
            self._unsent = self._impair(self._take()).tobytes()
        if not receiver:
            self._unsent = b""
        elif self._unsent and select.select([], [receiver], [], 0.02)[1]:
            try:
                self._unsent = self._unsent[receiver.send(self._unsent, socket.MSG_DONTWAIT) :]
            except ConnectionError:
                self.unplug("rx")

    def _take(self):
        sender = self._radios.get("tx")
        if not sender:
            return np.zeros(self._CHUNK, np.complex64)
        if select.select([sender], [], [], 0.02)[0]:
            if not (fresh := sender.recv(8 * self._CHUNK - len(self._part))):
                self.unplug("tx")
            self._part += fresh
        count = len(self._part) // 8
        sent, self._part = np.frombuffer(self._part, np.complex64, count), self._part[8 * count :]
        self.peak = max(self.peak, np.abs(sent.view(np.float32)).max(initial=0))
        used = np.flatnonzero(sent)
        self.trailing_zeros = count - 1 - used[-1] if used.size else self.trailing_zeros + count
        lost = min(self.settling_samples, count)
        self.settling_samples -= lost
        return np.pad(sent[lost:], (lost, 0))

    def _impair(self, sent):
        n, sample_rate = len(sent), SAMPLE_RATE * self.samples_per_symbol / 4
        step = round(65536 * self.carrier_hz / sample_rate)
        carrier = self._circle[np.arange(self.samples, self.samples + n) * step & 65535]
        self.samples += n
        gain = np.float32(
            (10 ** (self.esn0_db / 10) * 1e-3 / self.samples_per_symbol / SENT_POWER) ** 0.5
        )
        start = self._rng.integers(len(self._noise) - n)
        return dongle(self.channel(sent) * carrier * gain + self._noise[start:][:n])
