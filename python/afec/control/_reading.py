"""What a report says of the channel."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ._messages import Report


@dataclass(frozen=True)
class Reading:
    """The Es/N0 around `time_s`: its mean, the mean's standard deviation, and each frame's."""

    time_s: float
    esn0_db: float
    error_db: float
    #: Pairs of an Es/N0 and the share of the heard frames that had it, from the lowest up.
    levels: tuple[tuple[float, float], ...]

    def level_db(self, share: float) -> float:
        """The highest Es/N0 among this share of the frames, taken from the lowest up."""
        for level_db, its_share in self.levels:
            if (share := share - its_share) < 1e-9:
                return level_db
        return self.levels[-1][0]


def frame_levels(
    report: Report, esn0_db: float, error_db: float
) -> tuple[tuple[float, float], ...]:
    """A report names its worst and its best frame. The others lie between."""
    n = report.frames_heard
    if n < 2 or report.esn0_low_db is None or report.esn0_high_db is None:
        return ((esn0_db, 1.0),)
    # Even on a steady channel, the extremes of n estimates stray by sqrt(2 ln n) of their
    # standard deviation, which is sqrt(n) times the mean's.
    stray_db = error_db * math.sqrt(n * 2 * math.log(n))
    low_db = min(report.esn0_low_db + stray_db, esn0_db)
    high_db = max(report.esn0_high_db - stray_db, esn0_db)
    if n == 2:
        return (low_db, 0.5), (high_db, 0.5)
    # The others stand in a few equal groups, at normal scores about a median that gives the mean.
    groups, score = min(n - 2, 5), NormalDist().inv_cdf
    ranks = 1 + (np.arange(groups) + 0.5) * (n - 2) / groups
    places = np.array([score(rank / n) for rank in ranks]) / score(1 - 0.5 / n)
    ends_db, pulls = np.where(places < 0, low_db, high_db), np.abs(places)
    rest_db = (n * esn0_db - low_db - high_db) / (n - 2)
    median_db = np.clip((rest_db - np.mean(pulls * ends_db)) / np.mean(1 - pulls), low_db, high_db)
    rest = [(float(db), (1 - 2 / n) / groups) for db in median_db + pulls * (ends_db - median_db)]
    return (low_db, 1 / n), *rest, (high_db, 1 / n)
