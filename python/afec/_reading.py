"""Reading a small file that a user names."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

STANDARD_STREAM = "-"
#: A spreadsheet's #N/A, #REF! or ##### is a cell that has no value, and starts no comment.
COMMENT = re.compile(r"//|#(?!N/?[ADV]\b|[¡¿]?[A-Z/0]+[!?]|#{2,}[,;\t]+\d)(?<!##)")


def read_start(path: str | os.PathLike[str], size: int) -> bytes:
    """Up to `size` bytes of a file, or of standard input if `path` is the text "-"."""
    is_stream = path == STANDARD_STREAM
    with os.fdopen(os.dup(0), "rb") if is_stream else Path(path).open("rb") as file:
        return file.read(size)


def input_name(path: str | os.PathLike[str]) -> str:
    """What a message calls the file."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def decode_text(data: bytes) -> str:
    """A table or a matrix in any usual encoding, with plain digits, signs and spaces."""
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("is a workbook or an archive; save it as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif (start := data[:400]).count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page.
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    text = re.sub("[\ufeff\u200b\x1a]", "", text).replace("\0", " ").replace("\u2212", "-")
    return unicodedata.normalize("NFKC", text)
