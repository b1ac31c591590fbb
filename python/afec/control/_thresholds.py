"""Loss curves: shipped or scaled for the registered codes, and measured on demand for the rest."""

import contextlib
import hashlib
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path

from .._link import DEFAULT_FRAME_SYMBOLS, RungInfo, describe_rung
from ._calibration import measure_curve
from ._loss_curve import LossCurve, curve_from_rows
from ._scaled_curves import scaled_curve

SHIPPED_FILE = Path(__file__).with_name("thresholds.json")
#: The file's table for soft decisions, and for hard ones.
SHIPPED_KEYS = {True: "rungs", False: "hard"}


@cache
def shipped_curves(soft: bool = True) -> dict[str, LossCurve]:
    """The curves that were measured, on frames of the default length."""
    rungs = json.loads(SHIPPED_FILE.read_text())[SHIPPED_KEYS[soft]]
    return {rung: curve_from_rows(points) for rung, points in rungs.items()}


def ready_curve(rung: RungInfo, frame_symbols: int, soft: bool) -> LossCurve | None:
    """The curve of a rung described for these frames, if it is to be had without measuring."""
    shipped = shipped_curves(bool(soft))
    if frame_symbols == DEFAULT_FRAME_SYMBOLS and rung.name in shipped:
        return shipped[rung.name]
    return scaled_curve(rung, soft, shipped)


def loss_curve(
    rung: str, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool = True
) -> LossCurve:
    """The rung's frame loss against Es/N0, the receiver's own loss included.

    That of a registered code is ready at once. Any other is measured, which takes seconds, and
    kept in the user's cache directory.
    """
    return curve_of(describe_rung(rung, frame_symbols), frame_symbols, soft)


def curve_of(rung: RungInfo, frame_symbols: int, soft: bool) -> LossCurve:
    key = f"{rung.modulation}:{rung.content_name} {frame_symbols} {soft}"
    return ready_curve(rung, frame_symbols, soft) or _measured(rung.name, frame_symbols, soft, key)


@lru_cache(maxsize=256)
def _measured(rung: str, frame_symbols: int, soft: bool, key: str) -> LossCurve:
    path = _cache_path(key)
    with contextlib.suppress(OSError, ValueError, TypeError, ZeroDivisionError):
        curve = curve_from_rows(json.loads(path.read_text()))
        if abs(curve.threshold_db) < 100:
            return curve

    warnings.warn(f"measuring the threshold of {rung}, which is done only once", stacklevel=4)
    with _progress_line() as show:
        curve = measure_curve(rung, frame_symbols, soft, progress=show)
    with contextlib.suppress(OSError):  # without a cache it is only slower
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(curve.points))
    return curve


@contextlib.contextmanager
def _progress_line() -> Iterator[Callable[[float], None]]:
    """A terminal gets one line that changes, and a log gets a line every few seconds."""
    is_terminal = bool(sys.stderr) and sys.stderr.isatty()
    due_s = 0.0

    def show(share: float) -> None:
        nonlocal due_s
        if sys.stderr and time.monotonic() >= due_s:
            due_s = time.monotonic() + (0.2 if is_terminal else 3)
            end = "\r" if is_terminal else "\n"
            print(f"measured {share:.0%}", end=end, file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if is_terminal:
            print("\033[K", end="", file=sys.stderr, flush=True)


def _cache_path(key: str) -> Path:
    """Names include the shipped data, so a release with other decoders measures anew."""
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    digest = hashlib.sha256(key.encode() + SHIPPED_FILE.read_bytes()).hexdigest()
    return Path(home) / "gr-afec" / f"loss-curve-{digest[:20]}.json"
