"""The key that both ends of a link share."""

import os
import unicodedata
from os import PathLike

from .._reading import input_name, read_text

KEY_VARIABLE = "AFEC_KEY"

_SHORTEST_KEY, _LONGEST_KEY = 16, 4096


def read_key(key_file: str | PathLike[str] | None) -> bytes:
    """The same text gives the same key, however an editor has saved it. Empty means none."""
    if not key_file and KEY_VARIABLE not in os.environ:
        return b""
    place = input_name(key_file) if key_file else KEY_VARIABLE
    try:
        text = read_text(key_file, most_mib=1) if key_file else os.environ[KEY_VARIABLE]
    except ValueError as error:
        raise ValueError(f"the key in {place} {error}") from None
    key = unicodedata.normalize("NFKC", text).strip().encode(errors="surrogateescape")
    if not _SHORTEST_KEY <= len(key) <= _LONGEST_KEY:
        raise ValueError(
            f"the key in {place} must have from {_SHORTEST_KEY} to {_LONGEST_KEY} characters; "
            "make one with: openssl rand -hex 32"
        )
    return key
