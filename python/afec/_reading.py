"""Reading a small file that a user names."""

import json
import os
import re
import unicodedata
from pathlib import Path

STANDARD_STREAM = "-"
#: A spreadsheet's #N/A, #REF! or ##### is a cell that has no value, and starts no comment.
COMMENT = re.compile(r"//|(?<!#)#(?!N/?[ADV]\b|[¡¿]?[A-Z/0]+[!?]|#{2,}[,;\t]+\d)")
#: A typographer's minus sign, and marks that do not print.
_PLAIN = str.maketrans("\u2212", "-", "\0\x1a\u200b\ufeff")


def read_start(path: str | os.PathLike[str], size: int) -> bytes:
    """Up to `size` bytes of a file, or of standard input if `path` is the text "-"."""
    is_stream = path == STANDARD_STREAM
    with os.fdopen(os.dup(0), "rb") if is_stream else Path(path).open("rb") as file:
        return file.read(size)


def input_name(path: str | os.PathLike[str]) -> str:
    """What a message calls the file."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def read_text(path: str | os.PathLike[str], most_mib: int) -> str:
    """A file as editors and spreadsheets save it, with plain digits, signs and spaces."""
    from bs4.dammit import UnicodeDammit

    data = read_start(path, (most_mib << 20) + 1)
    if len(data) > most_mib << 20:
        raise ValueError(f"is over the limit of {most_mib} MiB")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("is a workbook or an archive; save it as CSV")
    # A fixed order, because statistics take a short table in UTF-8 for a code page.
    encodings = [json.detect_encoding(data), "cp1252", "latin-1"]
    text = UnicodeDammit(data, user_encodings=encodings).unicode_markup
    return unicodedata.normalize("NFKC", text or "").translate(_PLAIN)
