"""The results of finished tasks, kept in a file so that a sweep can resume."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

_HEADER = b'{"format": "gr-afec-sweep", "version": 1}\n'


class Journal:
    """One JSON line for each task. With no path, it keeps nothing."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path)
        self.results: dict[str, list[float]] = {}
        if self._path is None:
            return
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"cannot resume from {path}, which is not a file")
        with _appending(self._path) as file:
            file.seek(0)
            if not (header := file.read(len(_HEADER))):
                file.write(_HEADER)
            elif header != _HEADER:
                raise ValueError(f"{path} is not a sweep's journal; name a new file to resume from")
            for line in file:
                self._take(line)
                if not line.endswith(b"\n"):
                    file.write(b"\n")

    def _take(self, line: bytes) -> None:
        try:
            key, result = json.loads(line)
            self.results[key] = [value + 0 for value in result]
        except (ValueError, TypeError):
            pass  # cut short by an interruption, so that task runs again

    def add(self, key: str, result: list[float]) -> None:
        if self._path is not None:
            with _appending(self._path) as file:
                file.write(json.dumps([key, result]).encode() + b"\n")


@contextlib.contextmanager
def _appending(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("a+b") as file:
            yield file
    except OSError as error:
        error.filename = str(path)  # a full disk names no file
        raise
