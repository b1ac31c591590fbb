"""The rungs from which a plan may choose."""

import warnings
from collections.abc import Iterable
from fnmatch import fnmatchcase

from ..._checks import did_you_mean
from ..._link import describe_rung, modulations
from ...control import LADDERS, Rung
from ...control._frame_rungs import frame_rungs
from ...control._ladder_text import split_rungs
from ...control._rung import undominated
from ...control._thresholds import shipped_curves

FAMILIES = ("all", "block", "convolutional", "reed-solomon", "turbo", "ldpc")
_MOST = 192


def useful_rungs(candidates: str | Iterable[str]) -> list[Rung]:
    """The candidates that no other beats in both threshold and rate.

    Families and codes stand for the rungs that were measured. A pattern that names
    modulations takes those codes on them. None of these starts a measurement.
    """
    entries = split_rungs(candidates) if isinstance(candidates, str) else candidates
    rungs = [rung for entry in entries for rung in _expanded(entry.strip())]
    if not rungs:
        raise ValueError("there are no candidates; name some rungs, or all")
    with warnings.catch_warnings():  # a rung that is chosen gives its warning then
        warnings.filterwarnings("ignore", ".* is catastrophic")
        useful = undominated(frame_rungs(list(dict.fromkeys(rungs))), quietly=True)
    if len(useful) > _MOST:
        raise ValueError(f"{len(useful)} candidates are too many; keep {_MOST} or fewer")
    return useful


def _expanded(entry: str) -> list[str]:
    word = entry.lower()
    if word in LADDERS and word not in FAMILIES:
        return split_rungs(LADDERS[word])
    if ":" in word and "*" not in word:
        return [entry]
    measured = [describe_rung(rung) for rung in shipped_curves()]
    if word in FAMILIES:
        return [rung.name for rung in measured if word == "all" or rung.family.endswith(word)]
    codes = {rung.name: rung.code for rung in measured}
    if ":" in word and not word.startswith("*:"):
        codes = {f"{m}:{code}": code for m in modulations() for code in codes.values()}
    found = [r for r, code in codes.items() if fnmatchcase(r, word) or fnmatchcase(code, word)]
    if not found:
        guess = did_you_mean(entry, [*FAMILIES, *LADDERS, *codes.values()])
        raise ValueError(
            f"no rung matches the candidate {entry!r:.60}{guess}; "
            f"give one of {', '.join(FAMILIES)}, "
            "a ladder's name, a code such as g2412, or a rung such as qpsk:g2412 or qpsk:*"
        )
    return found
