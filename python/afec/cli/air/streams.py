"""Files for a program that may run for hours."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..files import is_standard_output, naming_output, open_output


@contextlib.contextmanager
def open_whole(name: str) -> Iterator[BinaryIO]:
    """As open_output, but a pipe's reader that has stalled cannot block a write for ever."""
    with open_output(name) as file:
        if not stat.S_ISFIFO(os.fstat(file.fileno()).st_mode):
            yield file
            return
        os.set_blocking(file.fileno(), False)
        try:
            yield file
        finally:
            os.set_blocking(file.fileno(), True)


@contextlib.contextmanager
def open_growing(name: str, flags: int = os.O_TRUNC) -> Iterator[BinaryIO]:
    """Writes under the file's own name, so that what has come is kept whatever happens next."""
    if is_standard_output(name) or Path(name).is_fifo():
        with open_whole(name) as file:
            yield file
    else:
        descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | flags, 0o666)
        with naming_output(name), os.fdopen(descriptor, "wb") as file:
            yield file
