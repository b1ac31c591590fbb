"""Blocks that read and write samples, and keep the error that stopped them."""

import os
import select
from collections.abc import Callable
from os import PathLike
from typing import Any, BinaryIO

import numpy as np

from gnuradio import gr

from ..._lifetime import KeptAlive
from .._byte_files import _WAIT_S, _WORK_DONE, make_durable
from . import _wav
from ._files import open_recording, read_fully
from ._recording import Encoding

#: With the default buffer, calling Python costs more than converting the samples.
_BUFFER_SAMPLES = 1 << 17


class iq_file_source(KeptAlive, gr.sync_block):
    """Reads samples from a raw, WAV or SigMF file, or from standard input if `path` is "-".

    `iq_format` is cf32, cs16, cs8, cu8 or wav. Without it the file's metadata or else its
    extension decides, and failing both it is cf32.
    """

    def __init__(self, path: str | PathLike[str], iq_format: str | None = None) -> None:
        super().__init__("iq_file_source", None, [np.complex64])
        #: `recording.sample_rate` and `recording.frequency_hz` are the file's own, or None.
        self._file, self.recording = open_recording(os.fspath(path), iq_format)
        self._left = self.recording.size
        self._part = b""
        self._ending = False
        self.samples = 0
        #: The file ended inside a sample, or before its header said that it would.
        self.truncated = False
        self.error: OSError | None = None
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)

    def end(self) -> None:
        """Ends the stream now, so that the blocks after it finish their work."""
        self._ending = True

    def work(self, _: Any, outputs: Any) -> int:
        if self._ending:
            return _WORK_DONE
        encoding = self.recording.encoding
        room = len(outputs[0]) * encoding.sample_bytes - len(self._part)
        try:
            if not select.select([self._file], [], [], _WAIT_S)[0]:
                return 0
            fresh = self._read(room) if room > 0 else b""
        except OSError as error:
            self.error, fresh = error, b""
        if not fresh and room > 0:
            self.truncated = bool(self._part or self._left)
            return _WORK_DONE

        data = self._part + fresh
        count = min(len(data) // encoding.sample_bytes, len(outputs[0]))
        encoding.decode(data, outputs[0][:count])
        self._part = data[count * encoding.sample_bytes :]
        self.samples += count
        return count

    def _read(self, room: int) -> bytes:
        if self._left is None:
            return os.read(self._file.fileno(), room)
        if self._left == 0 and self.recording.may_overrun:
            after = read_fully(self._file, _wav.CHUNK_HEAD_BYTES)
            if _wav.follows_samples(after):
                return b""
            self._left = None
            return after
        fresh = os.read(self._file.fileno(), min(room, self._left))
        self._left -= len(fresh)
        return fresh


class IqSink(gr.sync_block):
    """After an error it ends the flowgraph if it is `essential`, and otherwise discards.

    `file` may be a function that opens it, which is called when the first sample has come.
    """

    def __init__(
        self, file: BinaryIO | Callable[[], BinaryIO], encoding: Encoding, essential: bool = True
    ) -> None:
        super().__init__("iq_sink", [np.complex64], None)
        self._file, self._encoding, self._essential = file, encoding, essential
        self._unwritten, self._held = memoryview(b""), 0
        self.ended = False
        self.error: OSError | None = None

    @property
    def opened(self) -> bool:
        return not callable(self._file)

    def flush(self) -> None:
        try:
            if not callable(self._file):
                make_durable(self._file.fileno())
        except OSError as error:
            self.error = self.error or error

    def stop(self) -> bool:
        self.ended = True
        return True

    def work(self, inputs: Any, _: Any) -> int:
        if self.error:
            return _WORK_DONE if self._essential else len(inputs[0])
        if not self._unwritten:
            self._held = len(inputs[0])
            self._unwritten = memoryview(self._encoding.encode(inputs[0]))
        try:
            if callable(self._file):
                self._file = self._file()
            descriptor = self._file.fileno()
            while self._unwritten and select.select([], [descriptor], [], _WAIT_S)[1]:
                self._unwritten = self._unwritten[os.write(descriptor, self._unwritten) :]
        except BlockingIOError:
            pass
        except OSError as error:
            self.error = error
        return 0 if self._unwritten else self._held
