"""Ladders as they are typed: by name, or as entries between commas."""

from types import MappingProxyType

#: For each step of about 0.65 dB, the modulation and the rate of long_ldpc that carry the most.
_DEFAULT_RATES = {
    "bpsk": "1/6 23/120 2/9",
    "qpsk": "2/15 19/120 2/11 5/24 7/30 4/15 3/10 27/80 3/8 5/12 5/11 1/2 6/11 3/5 9/14 11/16",
    "16qam": "23/60 5/12 5/11 59/120 8/15 4/7 49/80 13/20",
    "64nuqam": "11/24 39/80 25/48 5/9 7/12 8/13 9/14 27/40 7/10",
    "256nuqam": "5/9 7/12 3/5 49/80 7/11 53/80 11/16 5/7 59/80 91/120 31/40",
    "256qam": "4/5 33/40 11/13 13/15 8/9 10/11 13/14",
}
DEFAULT_RUNGS = [
    f"{modulation}:long_ldpc(rate={rate})"
    for modulation, rates in _DEFAULT_RATES.items()
    for rate in rates.split()
]

LADDERS = MappingProxyType(
    {
        "default": ",".join(DEFAULT_RUNGS),
        "qpsk": "bpsk:turbo14,bpsk:turbo13,qpsk:turbo14,qpsk:turbo13,qpsk:turbo12,"
        "qpsk:turbo23,qpsk:turbo34,qpsk:turbo78,qpsk:h6357,qpsk:none",
        "hamming": "qpsk:h74,qpsk:h6357",
        "khan": "qpsk:golay2x,qpsk:g2412",
        "satorius-conv": "qpsk:v47,qpsk:v27",
        "satorius-turbo": "qpsk:turbo14,qpsk:turbo12",
        "satorius-turbo78": "qpsk:turbo14,qpsk:turbo78",
        "block": "bpsk:golay2x,qpsk:golay2x,qpsk:g2412,qpsk:rs8,qpsk:h6357,qpsk:none",
    }
)


def split_outside(text: str, separator: str) -> list[str]:
    """Cuts where the separator is not between parentheses, which may hold a file's name."""
    parts: list[str] = []
    depth = 0
    for part in text.split(separator):
        parts.append(parts.pop() + separator + part if depth > 0 else part)
        depth += part.count("(") - part.count(")")
    return parts


def split_rungs(text: str) -> list[str]:
    return [entry for entry in split_outside(text, ",") if entry.strip()]


def ladder_entries(text: str) -> list[str]:
    """Those of the ladder with this name, or else of the list."""
    return split_rungs(LADDERS.get(text.strip().lower(), text))


def split_threshold(entry: str) -> tuple[str, str | None]:
    """Takes "qpsk:g2412@7.5", or the same with no threshold."""
    name, *rest = split_outside(entry, "@")
    return name, "@".join(rest) if rest else None
