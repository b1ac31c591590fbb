"""The plan file: a ladder with its thresholds, and a margin."""

import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self

from .._checks import number, whole
from ._ladder import Ladder

_FORMAT, _VERSION = "gr-afec-plan", 1
_LARGEST_FILE = 1 << 22


@dataclass(frozen=True)
class Plan:
    """What `afec_study.py plan` chose, as far as a running link needs it."""

    ladder: Ladder
    margin_db: float

    def to_dict(self) -> dict[str, Any]:
        """The file's contents. Readers ignore any other keys."""
        return {
            "format": _FORMAT,
            "version": _VERSION,
            "frame_symbols": self.ladder.frame_symbols,
            "rungs": [{"rung": r.name, "threshold_db": r.threshold_db} for r in self.ladder],
            "margin_db": self.margin_db,
        }

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Reads a plan in UTF-8 or UTF-16, with or without a byte-order mark."""
        with Path(path).open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
        try:
            if len(content) > _LARGEST_FILE:
                raise ValueError("it is over 4 MiB")
            return cls._from_dict(json.loads(content))
        except (json.JSONDecodeError, UnicodeError) as error:
            raise ValueError(f"{path} is not a usable plan: it is not JSON ({error})") from None
        except KeyError as error:
            raise ValueError(f"{path} is not a usable plan: it lacks {error}") from None
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path} is not a usable plan: {error}") from None

    @classmethod
    def _from_dict(cls, document: Any) -> Self:
        if not isinstance(document, dict) or document.get("format") != _FORMAT:
            raise ValueError("afec_study.py plan --json writes one")
        if whole("version", document["version"], 1) > _VERSION:
            raise ValueError(f"its version, {document['version']}, needs a later gr-afec")
        rows = document["rungs"]
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ValueError("rungs must be a list of objects")
        rungs = [f"{r['rung']!s}@{number('threshold_db', r['threshold_db'])}" for r in rows]
        return cls(
            Ladder([r.encode(errors="replace").decode() for r in rungs], document["frame_symbols"]),
            number("margin_db", document["margin_db"], -20, 60),
        )
