"""Named pipes of cf32 samples, which behave as the air does.

Neither block waits for the far end to open its side, and both outlast any number of far ends.
"""

import contextlib
import os
import select
import time
from pathlib import Path
from typing import Any

import numpy as np

from gnuradio import gr

from ..._lifetime import KeptAlive

_SAMPLE_BYTES: int = gr.sizeof_gr_complex
#: How long a call may wait, and so how long the flowgraph may take to stop.
_PATIENCE_S = 0.4


class _Pipe(KeptAlive, gr.sync_block):
    def __init__(self, path: str, flags: int, inputs: Any, outputs: Any) -> None:
        super().__init__("pipe", inputs, outputs)
        self._path, self._flags = Path(path), flags | os.O_NONBLOCK
        self._descriptor: int | None = None
        if not self._is_usable():
            raise ValueError(f"{path} is not a named pipe; make one with: mkfifo {path}")
        if not os.access(path, os.W_OK if inputs else os.R_OK):
            raise ValueError(f"no right to use the pipe {path}")

    def _is_usable(self) -> bool:
        return self._path.is_fifo()

    def _reopen(self) -> None:
        """Opens before it closes, so that a far end that has just come is not cut off."""
        old, self._descriptor = self._descriptor, None
        with contextlib.suppress(OSError):  # as when a writer finds no reader
            if self._is_usable():
                self._descriptor = os.open(self._path, self._flags)
        if old is not None:
            os.close(old)

    def _was_replaced(self) -> bool:
        with contextlib.suppress(OSError):
            if self._descriptor is not None:
                return not os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        return True

    def stop(self) -> bool:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
        return True


class PipeSource(_Pipe):
    """Gives nothing while there is no writer."""

    def __init__(self, path: str) -> None:
        super().__init__(path, os.O_RDONLY, None, [np.complex64])
        self._part: bytes = b""  # of a sample
        self.set_min_output_buffer(0, 1 << 16)

    def work(self, _: Any, outputs: Any) -> int:
        if self._descriptor is None:
            self._reopen()
        waited_for = [] if self._descriptor is None else [self._descriptor]
        room = outputs[0].view(np.uint8)
        while select.select(waited_for, [], [], _PATIENCE_S)[0]:
            try:
                new = os.read(waited_for[0], room.size - len(self._part))
            except BlockingIOError:  # one writer went and the next came
                continue
            if not new:
                time.sleep(0.01)  # a pipe without a name is at its end for ever
                break
            data = self._part + new
            count = len(data) // _SAMPLE_BYTES
            self._part = data[count * _SAMPLE_BYTES :]
            if count:
                room[: len(data)] = np.frombuffer(data, np.uint8)
                return count
        else:
            if not self._was_replaced():
                return 0
        self._part = b""
        self._reopen()
        return 0


class PipeSink(_Pipe):
    """Discards samples while there is no reader, or the reader has stopped taking any.

    It also takes a device, such as /dev/null.
    """

    def __init__(self, path: str) -> None:
        super().__init__(path, os.O_WRONLY, [np.complex64], None)
        self._written = 0  # bytes of the first sample
        self._is_stuck = False

    def _is_usable(self) -> bool:
        return self._path.is_fifo() or self._path.is_char_device()

    def work(self, inputs: Any, _: Any) -> int:
        if self._descriptor is None:
            self._written = 0
            self._reopen()
        if self._descriptor is None:
            return len(inputs[0])
        patience_s = 0 if self._is_stuck else _PATIENCE_S
        self._is_stuck = not select.select([], [self._descriptor], [], patience_s)[1]
        if self._is_stuck:
            if self._was_replaced():
                self.stop()
            return len(inputs[0])
        try:
            self._written += os.write(self._descriptor, inputs[0].view(np.uint8)[self._written :])
        except BlockingIOError:
            pass
        except OSError:  # the reader has gone
            self.stop()
        count, self._written = divmod(self._written, _SAMPLE_BYTES)
        return count
