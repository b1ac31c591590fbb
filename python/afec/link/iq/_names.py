"""The sample rate and the frequency that recording programs put in a file's name."""

import re

_PATTERNS = (
    # Gqrx: gqrx_20260101_120000_433900000_2400000_fc.raw
    r"gqrx_\d{8}_\d{6}_(?P<frequency>\d+)_(?P<rate>\d+)_fc\b",
    # rtl_433: g001_433.92M_250k.cu8
    r"_(?P<frequency>\d+(?:\.\d+)?M)_(?P<rate>\d+k)\.c[usf]\d+$",
    # SatDump, SDR++ and others: 2026-01-01_12-00-00_2400000SPS_433900000Hz.cf32
    r"(?:_(?P<rate>\d{4,})SPS)?_(?P<frequency>\d{4,}k?)Hz[_.]",
)
_PREFIXES = {"k": "e3", "M": "e6"}


def facts_in_name(name: str) -> tuple[float | None, float | None]:
    """The sample rate and the frequency. A name of any other form says nothing."""
    for pattern in _PATTERNS:
        if found := re.search(pattern, name):
            return _hertz(found["rate"]), _hertz(found["frequency"])
    return None, None


def _hertz(text: str | None) -> float | None:
    return float((text or "0").translate(str.maketrans(_PREFIXES))) or None
