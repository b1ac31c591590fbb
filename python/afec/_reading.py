"""Reading a small file that a user names."""

import os
from pathlib import Path

STANDARD_STREAM = "-"


def read_start(path: str | os.PathLike[str], size: int) -> bytes:
    """Up to `size` bytes of a file, or of standard input if `path` is the text "-"."""
    is_stream = path == STANDARD_STREAM
    with os.fdopen(os.dup(0), "rb") if is_stream else Path(path).open("rb") as file:
        return file.read(size)


def input_name(path: str | os.PathLike[str]) -> str:
    """What a message calls the file."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)
