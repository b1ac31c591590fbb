"""From a file's name to its samples, and back."""

import contextlib
import fcntl
import importlib.util
import os
import stat
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ..._checks import one_of
from . import _sigmf, _wav
from ._names import facts_in_name
from ._recording import ENCODINGS, Recording

IQ_FORMATS = (*ENCODINGS, "wav")

_OTHER_SUFFIXES = {"sc16": "cs16", "ci16": "cs16", "sc8": "cs8", "ci8": "cs8", "u8": "cu8"}
_COMPRESSED = (".gz", ".xz", ".zip", ".zst", ".bz2")


def _kind(name: str, iq_format: str | None) -> tuple[str, str | None]:
    """The container (raw, wav or sigmf), and the encoding if the flag or the name gives one."""
    stated = one_of("the IQ format", iq_format, IQ_FORMATS) if iq_format else None
    suffix = Path(name).suffix
    if suffix.lower() in _COMPRESSED:
        raise ValueError(f"{name}: compressed samples must go through a pipe, or be unpacked")
    if suffix in (_sigmf.META, _sigmf.DATA, _sigmf.ARCHIVE):
        if stated == "wav":
            raise ValueError(f"{name} is SigMF, so its IQ format cannot be wav")
        if not importlib.util.find_spec("sigmf"):
            raise ValueError(f"{name}: SigMF needs sigmf; see docs/reference/installing.md")
        return "sigmf", stated
    suffix = suffix[1:].lower()
    if "wav" in (suffix, stated):
        return "wav", None if stated == "wav" else stated
    return "raw", stated or (suffix if suffix in ENCODINGS else _OTHER_SUFFIXES.get(suffix))


def files_of(name: str | None) -> list[str]:
    """Every file that `name` stands for, the samples first."""
    if name is None:
        return []
    if Path(name).suffix not in (_sigmf.META, _sigmf.DATA):
        return [name]
    return [str(Path(name).with_suffix(suffix)) for suffix in (_sigmf.DATA, _sigmf.META)]


def open_recording(name: str, iq_format: str | None) -> tuple[BinaryIO, Recording]:
    """An unbuffered file at its first sample. The caller closes it."""
    if name != "-" and not Path(name).exists() and Path(name + _sigmf.META).exists():
        name += _sigmf.META
    container, stated = _kind(name, iq_format)
    if Path(name).suffix == _sigmf.DATA and not Path(files_of(name)[1]).exists() and stated:
        container = "raw"
    recording, path, start = Recording(encoding=ENCODINGS[stated or "cf32"]), Path(name), 0
    try:
        with contextlib.ExitStack() as on_error:
            if container == "sigmf":
                recording, path, start = _sigmf.locate(path)
            file = on_error.enter_context(
                os.fdopen(os.dup(0), "rb", 0) if name == "-" else path.open("rb", 0)
            )
            if start:
                file.seek(start)
            if container == "wav":
                recording = _read_wav_header(file)
            if stated and recording.encoding != ENCODINGS[stated]:
                raise ValueError(f"it says that its samples are not {stated}; drop the IQ format")
            on_error.pop_all()
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    sample_rate, frequency_hz = facts_in_name(path.name if container != "sigmf" else "")
    return file, replace(
        recording,
        files=(str(path), *files_of(name)[1:]),
        sample_rate=recording.sample_rate or sample_rate,
        frequency_hz=frequency_hz or recording.frequency_hz,
    )


def _read_wav_header(file: BinaryIO) -> Recording:
    recording = _wav.read_header(lambda count: read_fully(file, count))
    if recording.size is None:
        return recording
    if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        return replace(recording, may_overrun=True)
    return replace(recording, size=_wav.true_size(file.fileno(), recording.size))


def read_fully(file: BinaryIO, count: int) -> bytes:
    data = bytearray()
    while len(data) < count and (more := file.read(count - len(data))):
        data += more
    return bytes(data)


class RecordingWriter:
    """Checks a name and a format at once, and touches no file before `open`."""

    def __init__(self, name: str, iq_format: str | None, facts: Recording) -> None:
        self._name = name
        self._container, stated = _kind(name, iq_format)
        self.encoding = ENCODINGS[stated or ("cs16" if self._container == "wav" else "cf32")]
        self._recording = replace(facts, encoding=self.encoding, size=None)
        self._is_archive = Path(name).suffix == _sigmf.ARCHIVE
        if self._is_archive and Path(name).is_fifo():
            raise ValueError(f"{name} is a pipe, and a SigMF archive needs a file; use raw or WAV")
        self._first_header = self._header(self._recording)

    def _header(self, recording: Recording) -> bytes:
        if self._is_archive:
            return _sigmf.archive_header(recording, Path(self._name).stem)
        return _wav.header(recording) if self._container == "wav" else b""

    @contextlib.contextmanager
    def open(
        self, create: Callable[[str], contextlib.AbstractContextManager[BinaryIO]]
    ) -> Iterator[BinaryIO]:
        """Yields the file for the samples.

        Headers come first, so that a recording can be read even if the writer is killed.
        """
        data_name, *meta_names = files_of(self._name)
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(create(data_name))
            for name in meta_names:
                meta = stack.enter_context(create(name))
                meta.write(_sigmf.metadata_of(self._recording))
                meta.flush()
            if self._first_header:
                if _can_be_rewritten(file.fileno()):
                    stack.callback(self._finish, file.fileno())
                os.write(file.fileno(), self._first_header)
            yield file

    def _finish(self, descriptor: int) -> None:
        """Puts the size in the header. A full disk may have cut the last sample in two."""
        start, step = len(self._first_header), self.encoding.sample_bytes
        size = (os.fstat(descriptor).st_size - start) // step * step
        if size < 0:
            return
        os.pwrite(descriptor, self._header(replace(self._recording, size=size)), 0)
        if self._is_archive:
            _sigmf.end_archive(descriptor, start + size)


def _can_be_rewritten(descriptor: int) -> bool:
    status = os.fstat(descriptor)
    appends = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND
    return stat.S_ISREG(status.st_mode) and not status.st_size and not appends
