"""What a policy chooses among, on any waveform."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from ._loss_curve import LossCurve


@dataclass(frozen=True)
class Rung:
    """One way of sending, such as "qpsk:g2412": its label, its rate and its loss curve."""

    name: str
    #: The Es/N0 from which it is used: unless given, where it loses 1 frame in 1,000.
    threshold_db: float
    #: Payload bits for each symbol sent, all overhead counted.
    bits_per_symbol: float
    curve: LossCurve = field(repr=False)
    #: Each is empty where it is the user's modem's affair.
    modulation: str = field(default="", repr=False)
    code: str = field(default="", repr=False)
    #: Whether a word that fails can be topped up with a little more parity, and not only repeated.
    incremental: bool = field(default=False, repr=False)


def undominated(rungs: Iterable[Rung], quietly: bool) -> list[Rung]:
    """In rising order, without those that are no faster than one with a lower threshold."""
    kept: list[Rung] = []
    for rung in sorted(rungs, key=lambda rung: (rung.threshold_db, -rung.bits_per_symbol)):
        if not kept or rung.bits_per_symbol > kept[-1].bits_per_symbol:
            kept.append(rung)
        elif not quietly:
            reason = f"{kept[-1].name} is as fast and needs no more Es/N0"
            warnings.warn(f"{rung.name} is left out of the ladder: {reason}", stacklevel=3)
    return kept
