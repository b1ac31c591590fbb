"""The rungs of our own waveform."""

import warnings
from collections.abc import Iterable

from .._checks import did_you_mean, number
from .._link import DEFAULT_FRAME_SYMBOLS, RungInfo, describe_rung, modulations
from ._ladder_text import DEFAULT_RUNGS, split_threshold
from ._rung import Rung, undominated
from ._thresholds import curve_of, ready_curve, shipped_curves


def frame_rungs(
    entries: list[str], frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool = True
) -> list[Rung]:
    """It measures the curve of a code that is not registered, unless a threshold is given.

    The default ladder loses, in silence, the rungs that are of no use in such frames.
    """
    is_default = entries == DEFAULT_RUNGS
    if is_default:
        entries = [entry for entry in entries if _fits(entry, frame_symbols)] or entries
    parsed = [_parse(entry, frame_symbols) for entry in entries]  # all, before any is measured
    _check_distinct(info for info, _ in parsed)
    rungs = []
    for info, threshold_db in parsed:
        if threshold_db is None:
            curve = curve_of(info, frame_symbols, soft)
            threshold_db = curve.threshold_db
        else:
            shape = ready_curve(info, frame_symbols, soft) or shipped_curves()["qpsk:v27"]
            curve = shape.moved_to(threshold_db)
        rate = 8 * info.capacity / frame_symbols
        rungs.append(
            Rung(info.name, threshold_db, rate, curve, info.modulation, info.code, info.incremental)
        )
    return undominated(rungs, quietly=True) if is_default else rungs


def frame_rung_name(rung: str, frame_symbols: int) -> str:
    return describe_rung(rung, frame_symbols).name


def check_distinct(codes: Iterable[str], frame_symbols: int) -> None:
    # The densest modulation has room for every code.
    _check_distinct(describe_rung(f"256qam:{code}", frame_symbols) for code in codes)


def _check_distinct(rungs: Iterable[RungInfo]) -> None:
    """Refuses two codes that a frame's header names alike: a receiver would use only one."""
    seen: dict[str, RungInfo] = {}
    for rung in rungs:
        if (first := seen.setdefault(rung.wire_name, rung)).content_name != rung.content_name:
            raise ValueError(
                f"{first.code} and {rung.code} differ only in decoder options, which a frame does "
                "not carry; give both the same options"
            )


def _fits(rung: str, frame_symbols: int) -> bool:
    try:
        return describe_rung(rung, frame_symbols).capacity > 0
    except ValueError:
        return False


def _parse(entry: str, frame_symbols: int) -> tuple[RungInfo, float | None]:
    name, threshold = split_threshold(entry)
    modulation, _, code = "".join(name.lower().split()).partition(":")
    if (
        code
        and modulation not in modulations()
        and (guess := did_you_mean(modulation, modulations()))
    ):
        raise ValueError(
            f"unknown rung {name!r:.60}{guess}; the modulations are {', '.join(modulations())}"
        )
    info = describe_rung(name, frame_symbols)
    if info.warning:
        warnings.warn(info.warning, stacklevel=1)
    try:
        return info, None if threshold is None else number("", float(threshold), -50, 100)
    except ValueError:
        raise ValueError(
            f"the threshold of {info.name} must be from -50 to 100 dB, not {threshold!r:.40}"
        ) from None
