"""Output files that never destroy an input, and never half replace an older file."""

import contextlib
import json
import math
import os
import stat
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from .._reading import STANDARD_STREAM as STANDARD_STREAM
from .common import NO_ROOM
from .partial_files import is_partial, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STANDARD_INPUT = (STANDARD_STREAM, "/dev/stdin", "/dev/fd/0", "/proc/self/fd/0")
_PLOT_FORMATS = ("png", "svg", "pdf")


class KeepOlder(Exception):
    """Leaves the `with` of an output that is worthless, so that it replaces no older file."""


def check_outputs(outputs: Mapping[str, str | None], inputs: Mapping[str, str | None]) -> None:
    """Refuses, before any work, outputs that cannot be written or that are another file given.

    Both map a flag to its value, which is None where the flag is absent.
    """
    readers = [flag for flag, name in inputs.items() if name in _STANDARD_INPUT]
    if len(readers) > 1:
        raise ValueError(f"{readers[0]} and {readers[1]} cannot both read standard input")
    taken = {_identity(name, 0): flag for flag, name in inputs.items() if name is not None}
    for flag, name in outputs.items():
        if name is None:
            continue
        if not is_standard_output(name):
            _check_writable(flag, name)
        identity = _identity(name, 1)
        if identity is not None and identity in taken:
            raise ValueError(f"{flag} and {taken[identity]} are the same file, {name}")
        taken[identity] = flag


def _identity(name: str, descriptor: int) -> object:
    """Equal for two names of one file, pipe or standard stream; None for a device."""
    try:
        status = os.fstat(descriptor) if name == STANDARD_STREAM else Path(name).stat()
    except OSError:
        return descriptor if name == STANDARD_STREAM else os.path.realpath(name)
    if stat.S_ISCHR(status.st_mode):
        return descriptor if name == STANDARD_STREAM else None
    # A socket's two directions are separate streams.
    return status.st_dev, status.st_ino, stat.S_ISSOCK(status.st_mode) and descriptor


def is_standard_output(name: str | None) -> bool:
    """Whether it is `-`, or another name of the file or pipe behind that, as /dev/stdout is."""
    return name is not None and _identity(name, 1) == _identity(STANDARD_STREAM, 1)


def plot_format(name: str | None) -> str:
    suffix = Path(name or "").suffix[1:].lower() or "png"
    if suffix not in _PLOT_FORMATS:
        raise ValueError(f"--plot cannot write a .{suffix} file; use .png, .svg or .pdf")
    return suffix


def write_plot(name: str, figure: "Figure") -> None:
    from matplotlib import rc_context

    # Journals refuse the Type 3 fonts that Matplotlib puts in a PDF by default.
    with rc_context({"pdf.fonttype": 42}), open_output(name) as file:
        figure.savefig(file, format=plot_format(name), dpi=120)


def _check_writable(flag: str, name: str) -> None:
    path = Path(os.path.realpath(name))
    if path.is_dir() or name.endswith("/"):
        raise ValueError(f"{flag} {name} is a directory; name a file")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {name}: there is no directory {path.parent}")
    needed = [path] if Path(name).exists() else []
    if not Path(name).exists() or path.is_file():
        needed.append(path.parent)
    if not all(os.access(name if place == path else place, os.W_OK) for place in needed):
        raise ValueError(f"{flag} {name}: permission denied")


def open_input(name: str) -> contextlib.AbstractContextManager[BinaryIO]:
    if name == STANDARD_STREAM:
        return contextlib.nullcontext(sys.stdin.buffer)
    return Path(name).open("rb")


@contextlib.contextmanager
def open_output(name: str) -> Iterator[BinaryIO]:
    """Opens a file that takes the place of `name` only if the block ends without an error.

    `-` is standard output. Whatever else is printed meanwhile, GNU Radio's log included,
    goes to standard error.
    """
    opened: contextlib.AbstractContextManager[BinaryIO]
    if is_standard_output(name):
        opened = _claim_standard_output()
    elif Path(name).exists() and not Path(name).is_file():
        opened = Path(name).open("wb")  # noqa: SIM115
    else:
        opened = replacing(Path(os.path.realpath(name)))
    with naming_output(name), opened as file:
        yield file


@contextlib.contextmanager
def naming_output(name: str) -> Iterator[None]:
    """A write that finds no room does not say which file it was for."""
    try:
        yield
    except OSError as error:
        if is_partial(error.filename) or (error.errno in NO_ROOM and not error.filename):
            error.filename = output_name(name)
        raise


def output_name(name: str) -> str:
    """What a message calls the file."""
    return "standard output" if name == STANDARD_STREAM else name


@contextlib.contextmanager
def _claim_standard_output() -> Iterator[BinaryIO]:
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "wb") as file:
        os.dup2(2, 1)
        try:
            yield file
        finally:
            sys.stdout.flush()
            os.dup2(file.fileno(), 1)


def write_json(name: str, document: Mapping[str, Any]) -> None:
    """Writes strict JSON: NaN and infinity become null."""
    with open_output(name) as file:
        file.write(json.dumps(_finite(document), indent=2).encode() + b"\n")


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
