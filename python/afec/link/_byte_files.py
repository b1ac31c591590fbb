"""Blocks that read and write open files, and keep the error that stopped them."""

import os
import select
from typing import Any, BinaryIO

import numpy as np

from gnuradio import gr

_WORK_DONE = -1
#: The longest that a block waits on a pipe before it lets the scheduler stop it.
_WAIT_S = 0.1


class ByteSource(gr.sync_block):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("byte_source", None, [np.uint8])
        self._descriptor = file.fileno()
        self.bytes_read = 0
        self.error: OSError | None = None

    def work(self, _: Any, outputs: Any) -> int:
        try:
            if not select.select([self._descriptor], [], [], _WAIT_S)[0]:
                return 0
            count = os.readv(self._descriptor, [outputs[0]])
        except OSError as error:
            self.error, count = error, 0
        self.bytes_read += count
        return count or _WORK_DONE


class ByteSink(gr.sync_block):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("byte_sink", [np.uint8], None)
        self._descriptor = file.fileno()
        self.bytes_written = 0
        self.error: OSError | None = None

    def work(self, inputs: Any, _: Any) -> int:
        try:
            if not select.select([], [self._descriptor], [], _WAIT_S)[1]:
                return 0
            count = os.write(self._descriptor, inputs[0])
        except OSError as error:
            self.error = error
            return _WORK_DONE
        self.bytes_written += count
        return count
