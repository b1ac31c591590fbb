"""The plan file: a ladder with its thresholds, and a margin."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Self

from .._checks import number, whole
from .._link import DEFAULT_FRAME_SYMBOLS
from .._reading import input_name, read_start
from ._ladder import Ladder
from ._settings import ControlSettings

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
        """Reads a plan in UTF-8 or UTF-16, with or without a byte-order mark.

        The path "-" is standard input.
        """
        content = read_start(path, _LARGEST_FILE + 1)
        path = input_name(path)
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


def ladder_and_settings(
    rungs: Ladder | str | Iterable[str],
    plan: str | PathLike[str] | None,
    frame_symbols: int | None,
    given: Mapping[str, Any],
) -> tuple[Ladder, ControlSettings]:
    """What a controller works with. `given` holds fields of ControlSettings; None is not given.

    A plan replaces `rungs`, and supplies the margin unless a margin, an objective or a target
    is given.
    """
    settings = ControlSettings(**{key: value for key, value in given.items() if value is not None})
    soft = settings.measure != "errors"
    if plan is not None:
        loaded = load_fitting(plan, frame_symbols, soft)
        if (settings.margin_db, settings.objective, settings.target_fer) == (None, None, None):
            settings = replace(settings, margin_db=loaded.margin_db)
        return loaded.ladder, settings
    if not isinstance(rungs, Ladder):
        length = DEFAULT_FRAME_SYMBOLS if frame_symbols is None else frame_symbols
        return Ladder(rungs, length, soft), settings
    if frame_symbols not in (None, rungs.frame_symbols):
        raise ValueError(
            f"the ladder is for {rungs.frame_symbols} symbols a frame, not {frame_symbols}"
        )
    return rungs, settings


def load_fitting(path: str | PathLike[str], frame_symbols: int | None, soft: bool = True) -> Plan:
    """Loads a plan, if its thresholds hold for such a link."""
    plan = Plan.load(path)
    length = plan.ladder.frame_symbols
    if not soft:
        raise ValueError(f"{input_name(path)} is a plan for soft decisions, not hard ones")
    if frame_symbols not in (None, length):
        raise ValueError(
            f"{input_name(path)} is a plan for {length} symbols a frame, not {frame_symbols}"
        )
    return plan
