"""UDP through afec_tx.py and afec_rx.py, on loopback."""

import contextlib
import json
import re
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec

from support import run_app
from support.radio import Program
from support.running import wait_until
from support.waveform import Slots

FRAME_SAMPLES, FRAME_S = 4 * 8192, 8192 / 250e3


@pytest.fixture
def udp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(60)
        yield udp


@contextlib.contextmanager
def started(end, line, **options):
    program = Program(f"afec_{end}.py", line.split(), Path(f"{end}.txt"), **options)
    try:
        yield program
    finally:
        program.kill()


def inlet(tx):
    wait_until(lambda: "carries" in tx.text, 100)
    host, port = re.search(r"datagrams at (\S+):(\d+)", tx.text).groups()
    assert host == "127.0.0.1"
    return host, int(port)


def is_drained(port):
    rows = (line.split() for line in Path("/proc/net/udp").read_text().splitlines())
    return any(row[1].endswith(f":{port:04X}") and row[4].endswith(":00000000") for row in rows)


def test_datagrams_of_any_size_pass_while_the_link_runs_and_ctrl_c_is_a_good_end(udp, rng):
    receiving = f"--in-file - --udp-out udp://127.0.0.1:{udp.getsockname()[1]} --json rx.json"
    with (
        started("tx", "--udp-in 0 --out-file - --mode 16qam:none", stdout=subprocess.PIPE) as tx,
        started("rx", receiving, stdin=tx.process.stdout) as rx,
    ):
        place = inlet(tx)
        for size in (1316, 0, 1, 188, 65507):
            udp.sendto(sent := rng.bytes(size), place)
            assert udp.recv(1 << 16) == sent
        udp.sendto(b"the last", place)
        tx.process.send_signal(signal.SIGINT)
        assert (tx.process.wait(60), rx.process.wait(60), udp.recv(99)) == (0, 0, b"the last")
    assert "sent 6 datagrams" in tx.text
    assert "received 6 datagrams" in rx.text
    heard = json.loads(Path("rx.json").read_text())
    assert heard.items() >= {"pdus_delivered": 6, "pdus_lost": 0, "complete": True}.items()


def test_at_twice_the_capacity_the_delay_is_bounded_and_each_drop_is_counted(udp):
    """Time is read off the samples, so a busy machine does not change the result."""
    frames, delay_s = [], 0.2
    with started(
        "tx", f"--udp-in 0 --out-file - --queue-delay {delay_s}", stdout=subprocess.PIPE
    ) as tx:
        place = inlet(tx)
        size = afec.FrameCodec().capacity("qpsk:turbo12") // 2
        for frame in range(60):
            for copy in range(4):
                udp.sendto(b"afec%03d%d" % (frame, copy) + bytes(size - 8), place)
            wait_until(lambda: is_drained(place[1]))
            frames.append(tx.process.stdout.read(8 * FRAME_SAMPLES))
        tx.process.terminate()
        Path("a").write_bytes(b"".join(frames) + tx.process.stdout.read())
        assert tx.process.wait(60) == 0

    done = run_app("afec_rx.py", "--in-file", "a", "--udp-out", udp.getsockname()[1])
    count, lost = map(int, re.findall(r"(\d+) datagrams", done.stderr))
    came = [udp.recv(1 << 16)[4:8] for _ in range(count)]
    assert (done.returncode, came) == (0, sorted(set(came)))
    assert (count + lost, 100 < count < 140) == (
        int(came[-1][:3]) * 4 + int(came[-1][3:]) + 1,
        True,
    )
    assert f"dropped {240 - count} datagrams" in tx.text

    codec = afec.FrameCodec()
    waits = [
        index - int(sent_at)
        for index, slot in enumerate(Slots(np.fromfile("a", np.complex64), sps=4).frames)
        for sent_at in re.findall(rb"afec(\d{3})", codec.decode(slot).payload)
    ]
    # Without the bound the last would wait 60 frames. Four more are between framer and pipe.
    assert (len(waits) > 90, max(waits) <= delay_s / FRAME_S + 4) == (True, True), waits


def test_a_file_is_not_passed_off_as_datagrams(udp):
    assert run_app("afec_tx.py", "--out-file", "a", "--duration", 0.1).returncode == 0
    done = run_app("afec_rx.py", "--in-file", "a", "--udp-out", udp.getsockname()[1])
    assert (done.returncode, "use --output" in done.stderr) == (1, True)
