"""Es/N0 from corrected-error counts, for a link whose demodulator gives hard decisions."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

from .._bit_channel import MODULATIONS, bpsk_db, from_bpsk_db
from ._messages import Report
from ._rung import Rung

_ENOUGH_ERRORS = 100
_LONGEST_S = 30.0


def _ber(modulation: str, esn0_db: float) -> float:
    return math.erfc(10 ** (min(float(bpsk_db(modulation, "errors", esn0_db)), 40) / 20)) / 2


class ErrorMeter:
    """Inverts the modulation's BER over enough recent reports."""

    def __init__(self, ladder: Sequence[Rung]) -> None:
        self._curves = {rung.name: rung.curve for rung in ladder}
        #: The errors of a user's modem are read as the Es/N0 at which BPSK makes as many.
        self._as_bpsk = not ladder[0].modulation
        self._reports: deque[Report] = deque()  # newest first
        self._modulation = ""

    def measure(self, report: Report) -> tuple[float, float] | None:
        """The Es/N0 in dB and its standard deviation, or None if no frame was decoded."""
        # The report's rung need not be on the ladder.
        modulation = "bpsk" if self._as_bpsk else (report.rung or "").partition(":")[0]
        if not report.bits or modulation not in MODULATIONS:
            return None
        if modulation != self._modulation:
            self._reports.clear()  # another modulation has another BER
            self._modulation = modulation
        most_db = self._most_db(report)
        fewest = round(report.bits * _ber(modulation, most_db))
        self._reports.appendleft(replace(report, bits_corrected=max(report.bits_corrected, fewest)))

        # A clean channel needs a long count, but a fade must show at once. So the BER is
        # the highest that any run of the latest reports establishes.
        bits = errors = used = 0
        ber = 0.0
        for used, past in enumerate(self._reports, 1):  # noqa: B007
            bits += past.bits
            errors += past.bits_corrected
            ber = max(ber, (errors - math.sqrt(errors)) / bits)
            if errors >= _ENOUGH_ERRORS or past.time_s < report.time_s - _LONGEST_S:
                break
        while len(self._reports) > used:
            self._reports.pop()

        distance = -NormalDist().inv_cdf(min(max(ber, (errors + 0.5) / bits), 0.4))
        equal_db = 10 * math.log10(distance**2 / 2)
        # The count's relative error, through d(ln BER) = -(distance^2 / 2) d(ln Es/N0) for BPSK.
        error_db = 10 / math.log(10) / math.sqrt(errors + 1) / (distance**2 / 2 + 0.3)
        esn0_db, above_db = from_bpsk_db(modulation, "errors", [equal_db, equal_db + error_db])
        return min(float(esn0_db), most_db), float(above_db - esn0_db)

    def _most_db(self, report: Report) -> float:
        """A decoder that fails may count no errors at all, as Reed-Solomon's does.

        So if every frame failed, the Es/N0 is taken to be no higher than where the rung
        has an even chance of that.
        """
        curve = self._curves.get(report.rung or "")
        if curve is None or not report.frames_heard or report.frames_lost < report.frames:
            return math.inf
        return curve.esn0_db(0.5 ** (1 / min(report.frames_heard, 100)))
