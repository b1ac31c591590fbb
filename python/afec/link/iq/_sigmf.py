"""SigMF metadata. The `sigmf` package is slow to import, so each function does so itself."""

import io
import json
import re
import tarfile
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._checks import number, whole
from ._recording import Encoding, Recording

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"

_LARGEST_METADATA = 64 << 20
_EXTENSION = {"name": "afec", "version": "1.0.0", "optional": True}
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
            data_path = get_dataset_filename_from_metadata(path.with_suffix(META), document)
            if data_path is None:
                raise ValueError(f"its samples, {path.with_suffix(DATA)}, are missing")
            start, size = 0, data_path.stat().st_size
        recording, before, after = _describe(document)
    except (AttributeError, KeyError, TypeError, SigMFError, tarfile.TarError) as error:
        raise ValueError(f"it is not valid SigMF: {error}") from None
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
        files = [member for member in archive if member.isfile()]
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
    found = re.fullmatch(r"c(?:([iu])(8|16|32)|(f)(32|64))(?:_([lb])e)?", str(datatype))
    if not found:
        raise ValueError(f"core:datatype must be complex, such as cf32_le, not {datatype!r:.40}")
    if field("core:num_channels") not in (None, 1):
        raise ValueError(f"core:num_channels must be 1, not {field('core:num_channels')!r:.40}")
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


def _metadata(recording: Recording) -> bytes:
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


def write_metadata(recording: Recording, file: BinaryIO) -> None:
    file.write(_metadata(recording))
    file.flush()


def write_archive(recording: Recording, samples: BinaryIO, stem: str, file: BinaryIO) -> None:
    """The package's own writer would first copy the samples to the temporary directory."""
    with tarfile.open(fileobj=file, mode="w|", format=tarfile.PAX_FORMAT) as archive:
        for suffix, content in ((META, io.BytesIO(_metadata(recording))), (DATA, samples)):
            member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
            member.size = content.seek(0, io.SEEK_END)
            content.seek(0)
            archive.addfile(member, content)
