"""What a receiver confirms, and what a writer leaves behind."""

import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import pmt
from gnuradio.afec.cli.files import open_output
from gnuradio.afec.control import _pmt
from gnuradio.afec.link.radio._storing import Output, ReceiptGate


class Receiver:
    """A gate and an output behind a deframer that the test plays."""

    def __init__(self, file):
        self.counts = SimpleNamespace(bytes_delivered=0, bytes_lost=0, stream_ended=False)
        self.gate = ReceiptGate()
        self.gate.output = Output(file, True, SimpleNamespace(counts=lambda: self.counts))

    def write(self, count):
        self.gate.output.work([np.zeros(count, np.uint8)], None)

    def report(self, delivered, missing):
        """The ranges that the sender hears to be missing, or None if it hears no receipt."""
        self.counts.bytes_delivered, self.counts.stream_ended = delivered, not missing
        passed = []
        self.gate.message_port_pub = lambda _, message: passed.append(pmt.to_python(message))
        fields = {"time_s": 1.0, "stream": 7, "sequence": 1, "missing": np.array(missing, float)}
        self.gate._on_report(_pmt.from_dict(fields))
        assert passed[0]["time_s"] == 1
        return list(passed[0]["missing"]) if "missing" in passed[0] else None


def test_a_receipt_waits_for_its_bytes_and_the_last_for_the_disk(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_size))
    (tmp_path / "out").write_text("older" * 100)
    with (tmp_path / "out").open("r+b") as file:
        receiver = Receiver(file)
        assert receiver.report(100, [100, 300]) is None
        receiver.write(100)
        assert receiver.report(300, []) == [100, 300]
        receiver.write(199)
        assert (receiver.report(300, []), synced) == ([100, 300], [])
        receiver.write(1)
        assert (receiver.report(300, []), set(synced)) == ([], {300})


def test_a_failed_flush_confirms_nothing(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "as a network file system reports it")

    monkeypatch.setattr(os, "fsync", fail)
    with (tmp_path / "out").open("wb") as file:
        receiver = Receiver(file)
        receiver.write(10)
        assert receiver.report(10, []) is None
        assert receiver.gate.output.error.errno == errno.ENOSPC


@pytest.mark.parametrize(("taken", "missing"), [(10, []), (9, None)])
def test_bytes_that_a_reader_leaves_in_a_pipe_are_not_stored(taken, missing):
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as file:
        receiver = Receiver(file)
        receiver.write(10)
        os.read(reading, taken)
        os.close(reading)
        assert receiver.report(10, []) == missing


WRITER = """
import sys
from gnuradio.afec.cli.files import open_output
with open_output(sys.argv[1]):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_killed_runs_partial_file_is_removed_and_a_live_ones_is_not(tmp_path):
    def partial_files_after_a_run():
        with open_output(str(tmp_path / "other")):
            pass
        return len(list(tmp_path.glob(".afec-*")))

    (tmp_path / ".afec-mine.part").touch()
    command = [sys.executable, "-c", WRITER, tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        assert partial_files_after_a_run() == 2
        writer.kill()
    assert partial_files_after_a_run() == 1
    assert (tmp_path / ".afec-mine.part").exists()
