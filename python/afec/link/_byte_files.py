"""Blocks that read and write open files, and keep the error that stopped them."""

import errno
import fcntl
import io
import os
import select
import stat
import termios
from typing import Any, BinaryIO

import numpy as np

from gnuradio import gr

_WORK_DONE = -1
#: The longest that a block waits on a pipe before it lets the scheduler stop it.
_WAIT_S = 0.1


def _own_descriptor(file: BinaryIO) -> int | None:
    """The descriptor, if its bytes are the object's. Those behind gzip.open's are not."""
    return file.fileno() if type(getattr(file, "raw", file)) is io.FileIO else None


def _is_regular(descriptor: int) -> bool:
    return stat.S_ISREG(os.fstat(descriptor).st_mode)


def remaining_bytes(file: BinaryIO) -> int | None:
    """None where only reading them would tell."""
    if isinstance(file, io.BytesIO):
        return max(file.getbuffer().nbytes - file.tell(), 0)
    descriptor = _own_descriptor(file)
    if descriptor is None or not _is_regular(descriptor):
        return None
    return max(os.fstat(descriptor).st_size - file.tell(), 0)


def make_durable(descriptor: int) -> None:
    """Raises OSError if what was written did not reach the disk, or a pipe's reader left it."""
    if _is_regular(descriptor):
        os.fsync(descriptor)
    elif stat.S_ISFIFO(os.fstat(descriptor).st_mode):
        reader_gone = select.poll()
        reader_gone.register(descriptor, select.POLLERR)
        if reader_gone.poll(0) and any(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4))):
            raise OSError(errno.EPIPE, os.strerror(errno.EPIPE))


def _as_os_error(error: Exception) -> OSError:
    """A file object may raise anything, as gzip's does EOFError for a file cut short."""
    return error if isinstance(error, OSError) else OSError(errno.EIO, str(error))


class ByteSource(gr.sync_block):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("byte_source", None, [np.uint8])
        self._descriptor = _own_descriptor(file)
        self._read = getattr(file, "read1", file.read)  # read1 does not wait to fill a buffer
        self.bytes_read = 0
        self.error: OSError | None = None

    def work(self, _: Any, outputs: Any) -> int:
        descriptor = self._descriptor
        try:
            if descriptor is not None and not select.select([descriptor], [], [], _WAIT_S)[0]:
                return 0
            data = self._read(len(outputs[0]))
            outputs[0][: len(data)] = np.frombuffer(data, np.uint8)
        except Exception as error:
            self.error, data = _as_os_error(error), b""
        self.bytes_read += len(data)
        return len(data) or _WORK_DONE


class ByteSink(gr.sync_block):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("byte_sink", [np.uint8], None)
        self._file, self._descriptor = file, _own_descriptor(file)
        self._most: int | None = None
        if self._descriptor is not None:
            file.flush()
            # A pipe that is ready may have no more room than this, and would block on the rest.
            self._most = None if _is_regular(self._descriptor) else select.PIPE_BUF
        self.bytes_written = 0
        self.error: OSError | None = None

    def work(self, inputs: Any, _: Any) -> int:
        try:
            count = self._write(inputs[0][: self._most])
        except Exception as error:
            self.error = _as_os_error(error)
            return _WORK_DONE
        self.bytes_written += count
        return count

    def _write(self, data: Any) -> int:
        if self._descriptor is None:
            count: int | None = self._file.write(data.tobytes())
            return len(data) if count is None else count
        if not select.select([], [self._descriptor], [], _WAIT_S)[1]:
            return 0
        return os.write(self._descriptor, data)
