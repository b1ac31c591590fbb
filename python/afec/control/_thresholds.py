"""Loss curves: shipped for the registered codes, and measured on demand for the rest."""

import contextlib
import hashlib
import json
import os
import warnings
from functools import cache
from pathlib import Path

from .._link import DEFAULT_FRAME_SYMBOLS, FrameCodec
from ._calibration import measure_curve
from ._loss_curve import LossCurve, curve_from_rows

SHIPPED_FILE = Path(__file__).with_name("thresholds.json")


@cache
def shipped_curves() -> dict[str, LossCurve]:
    """The curves for soft decoding of default-length frames."""
    rungs = json.loads(SHIPPED_FILE.read_text())["rungs"]
    return {rung: curve_from_rows(points) for rung, points in rungs.items()}


@cache
def loss_curve(
    rung: str, frame_symbols: int = DEFAULT_FRAME_SYMBOLS, soft: bool = True
) -> LossCurve:
    """The rung's frame loss against Es/N0, the receiver's own loss included.

    A curve that is not shipped is measured, which takes seconds, and kept in the user's
    cache directory.
    """
    rung = FrameCodec(frame_symbols).rung_name(rung)
    if soft and frame_symbols == DEFAULT_FRAME_SYMBOLS and rung in shipped_curves():
        return shipped_curves()[rung]

    path = _cache_path(f"{rung} {frame_symbols} {soft}")
    with contextlib.suppress(OSError, ValueError, TypeError, ZeroDivisionError):
        curve = curve_from_rows(json.loads(path.read_text()))
        if abs(curve.threshold_db) < 100:
            return curve

    warnings.warn(f"measuring the threshold of {rung}, which is done only once", stacklevel=2)
    curve = measure_curve(rung, frame_symbols, soft)
    with contextlib.suppress(OSError):  # without a cache it is only slower
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(curve.points))
    return curve


def _cache_path(key: str) -> Path:
    """Names include the shipped data, so a release with other decoders measures anew."""
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    digest = hashlib.sha256(key.encode() + SHIPPED_FILE.read_bytes()).hexdigest()
    return Path(home) / "gr-afec" / f"loss-curve-{digest[:20]}.json"
