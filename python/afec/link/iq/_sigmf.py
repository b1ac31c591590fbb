"""SigMF metadata. The `sigmf` package is slow to import, so each function does so itself."""

import contextlib
import json
import os
import re
import tarfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import number, whole
from ._recording import Encoding, Recording

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"

_LARGEST_METADATA = 64 << 20
_EXTENSION = {"name": "afec", "version": "1.0.0", "optional": True}
#: The size in an unfinished archive, whose samples run to the end of the file.
_UNKNOWN_SIZE = 1 << 60
_WAVEFORM_KEYS = ("symbol_rate", "rolloff", "frame_symbols")


def locate(path: Path) -> tuple[Recording, Path, int]:
    """What a pair of files or an archive holds, and the file and offset of its samples."""
    from sigmf.error import SigMFError
    from sigmf.sigmffile import get_dataset_filename_from_metadata

    try:
        if path.suffix == ARCHIVE:
            document, data_path, start, size = _look_in_archive(path)
        else:
            with path.with_suffix(META).open("rb") as file:
                document = _parse(file)
            try:
                data_path = get_dataset_filename_from_metadata(path.with_suffix(META), document)
            except OSError as error:
                raise ValueError(f"cannot look for its core:dataset: {error.strerror}") from None
            if data_path is None:
                raise ValueError(f"its samples, {path.with_suffix(DATA)}, are missing")
            start, size = 0, data_path.stat().st_size
        recording, before, after = _describe(document)
    except (AttributeError, KeyError, TypeError, SigMFError, tarfile.TarError) as error:
        one_line = " ".join(str(error).split())  # it may quote the file
        raise ValueError(f"it is not valid SigMF: {one_line:.200}") from None
    if before > data_path.stat().st_size:
        raise ValueError("core:header_bytes is more than the whole file")
    return replace(recording, size=max(size - before - after, 0)), data_path, start + before


def _parse(file: Any) -> dict[str, Any]:
    text = file.read(_LARGEST_METADATA + 1)
    if len(text) > _LARGEST_METADATA:
        raise ValueError(f"its metadata is over {_LARGEST_METADATA >> 20} MiB")
    try:
        # Only descriptions hold anything but ASCII, so a legacy code page does no harm.
        document = json.loads(text.decode(json.detect_encoding(text), "replace"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"its metadata is not JSON: {error}") from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError('its metadata has no "global" object')
    return document


def _look_in_archive(path: Path) -> tuple[dict[str, Any], Path, int, int]:
    with tarfile.open(path, "r:") as archive:
        files, length = [], path.stat().st_size
        for member in archive:
            files += [member] * member.isfile()
            if member.offset_data + member.size + tarfile.BLOCKSIZE > length:
                break  # it was cut short, and tarfile would refuse to look further
        metas, datas = ([m for m in files if m.name.endswith(end)] for end in (META, DATA))
        if len(metas) != 1 or len(datas) != 1:
            raise ValueError("the archive does not hold just one recording; unpack it with tar")
        return _parse(archive.extractfile(metas[0])), path, datas[0].offset_data, datas[0].size


def _describe(document: dict[str, Any]) -> tuple[Recording, int, int]:
    """Also returns how many bytes before and after the samples are something else."""
    from sigmf import SigMFFile

    metadata = SigMFFile(metadata=document)
    field = metadata.get_global_field
    first, *later = metadata.get_captures() or [{}]
    datatype = field("core:datatype")
    found = re.fullmatch(r"[cr](?:([iu])(8|16|32)|(f)(32|64))(?:_([lb])e)?", str(datatype))
    channels = 1 if field("core:num_channels") is None else field("core:num_channels")
    # Two real channels lie in the file as I and Q do, and a stereo WAV converts to them.
    if not found or (datatype[0] == "r" and channels != 2):
        raise ValueError(
            f"core:datatype must be complex, such as cf32_le, or real with I and Q in 2 channels, "
            f"not {datatype!r:.40}"
        )
    if datatype[0] == "c" and channels != 1:
        raise ValueError(f"core:num_channels must be 1, not {channels!r:.40}")
    if any(capture.get("core:header_bytes") for capture in later):
        raise ValueError("it has headers among its samples; export it as plain SigMF")
    order, kind, bits = ">" if found[5] == "b" else "<", found[1] or "f", found[2] or found[4]

    def positive(key: str) -> float | None:
        return None if field(key) is None else number(key, field(key), 1e-3, 1e12)

    frequency, frame_symbols = first.get("core:frequency"), positive("afec:frame_symbols")
    recording = Recording(
        encoding=Encoding(np.dtype(f"{order}{kind}{int(bits) // 8}")),
        sample_rate=positive("core:sample_rate"),
        frequency_hz=None if frequency is None else number("core:frequency", frequency),
        symbol_rate=positive("afec:symbol_rate"),
        rolloff=positive("afec:rolloff"),
        frame_symbols=None if frame_symbols is None else int(frame_symbols),
    )
    return (
        recording,
        whole("core:header_bytes", first.get("core:header_bytes", 0)),
        whole("core:trailing_bytes", field("core:trailing_bytes") or 0),
    )


def metadata_of(recording: Recording) -> bytes:
    from sigmf import SigMFFile

    part = recording.encoding.part
    metadata = SigMFFile(
        global_info={
            "core:datatype": f"c{part.kind}{8 * part.itemsize}{'_le' * (part.itemsize > 1)}",
            "core:sample_rate": recording.sample_rate,
            "core:recorder": "gr-afec",
            "core:extensions": [_EXTENSION],
            **{f"afec:{key}": getattr(recording, key) for key in _WAVEFORM_KEYS},
        }
    )
    frequency = recording.frequency_hz
    metadata.add_capture(0, {} if frequency is None else {"core:frequency": frequency})
    return f"{metadata.dumps()}\n".encode()


def archive_header(recording: Recording, stem: str) -> bytes:
    """All that precedes an archive's samples. Its length does not depend on their size.

    The package's own writer needs the samples in another file first, and copies them.
    """

    def entry(suffix: str, size: int) -> bytes:
        member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
        member.size, member.pax_headers = size, {"size": f"{size:020d}"}
        return member.tobuf(tarfile.PAX_FORMAT)

    metadata = metadata_of(recording)
    size = _UNKNOWN_SIZE if recording.size is None else recording.size
    padding = bytes(-len(metadata) % tarfile.BLOCKSIZE)
    return entry(META, len(metadata)) + metadata + padding + entry(DATA, size)


def end_archive(descriptor: int, length: int) -> None:
    """Adds the zeros that end a tar file. On a full disk the samples are of use without them."""
    with contextlib.suppress(OSError):
        os.ftruncate(descriptor, length + -length % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE)
