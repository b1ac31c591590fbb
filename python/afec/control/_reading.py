"""What a report says of the channel."""

import math
from dataclasses import dataclass

from ._messages import Report


@dataclass(frozen=True)
class Reading:
    """The Es/N0 around `time_s`: its mean, the mean's standard deviation, and each frame's."""

    time_s: float
    esn0_db: float
    error_db: float
    #: Pairs of an Es/N0 and the share of the frames that had it, from the lowest up.
    levels: tuple[tuple[float, float], ...]

    def level_db(self, share: float) -> float:
        """The highest Es/N0 among this share of the frames, taken from the lowest up."""
        for level_db, its_share in self.levels:
            if (share := share - its_share) < 1e-9:
                return level_db
        return self.levels[-1][0]


def frame_levels(
    report: Report, esn0_db: float, error_db: float, unheard_db: float
) -> tuple[tuple[float, float], ...]:
    """A report names its worst and its best frame. The others share what is left of the mean."""
    heard = report.frames_heard or report.frames
    counts = [(unheard_db, report.frames - heard), (esn0_db, heard)]
    if heard > 1 and report.esn0_low_db is not None and report.esn0_high_db is not None:
        # Even on a steady channel, the extremes of n estimates stray by sqrt(2 ln n) sigmas.
        stray_db = error_db * math.sqrt(heard * 2 * math.log(heard))
        low_db = min(report.esn0_low_db + stray_db, esn0_db)
        high_db = max(report.esn0_high_db - stray_db, esn0_db)
        rest_db = (heard * esn0_db - low_db - high_db) / max(heard - 2, 1)
        counts[1:] = [(low_db, 1), (min(max(rest_db, low_db), high_db), heard - 2), (high_db, 1)]
    return tuple(sorted((level_db, n / report.frames) for level_db, n in counts if n))
