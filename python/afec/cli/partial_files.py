"""An output is written under a hidden name, and takes its own once it is whole and on the disk.

The writer holds a lock on it, which the system drops however the writer ends. So a partial file
with no lock was left by a run that was killed, and the next run in that directory removes it.
"""

import contextlib
import fcntl
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def is_partial(name: object) -> bool:
    return bool(re.fullmatch(r"\.afec-[0-9a-f]{8}\.part", Path(str(name)).name))


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    _remove_abandoned(path.parent)
    while True:
        partial = path.with_name(f".afec-{secrets.token_hex(4)}.part")
        try:
            with partial.open("xb") as file:
                with contextlib.suppress(OSError):  # where nothing can lock, nothing is removed
                    fcntl.flock(file, fcntl.LOCK_EX)
                if not partial.exists():
                    continue  # another run removed it just before the lock
                if path.exists():
                    partial.chmod(path.stat().st_mode)
                yield file
                file.flush()
                os.fsync(file.fileno())
                partial.replace(path)
                return
        finally:
            partial.unlink(missing_ok=True)


def _remove_abandoned(directory: Path) -> None:
    for path in filter(is_partial, directory.glob(".afec-*.part")):
        with contextlib.suppress(OSError):
            if path.is_file() and not path.is_symlink():
                with path.open("r+b") as file:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    path.unlink()
