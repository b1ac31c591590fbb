"""Measures an error-rate curve, and finds where it crosses a target."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._checks import count, number
from ._sweep import Job
from ._trials import Link, Tally, measure

#: Eb/N0 in dB where a search starts, below any code's threshold, and where it gives up.
_FIRST_DB, _LAST_DB = -1.0, 120.0
_LEAST_STEP_DB = 0.02


class Point(NamedTuple):
    ebn0_db: float
    tally: Tally


@dataclass(frozen=True)
class Effort:
    """A point ends at `errors` bad frames or max_bits, and a search at target_ber."""

    target_ber: float
    errors: int
    max_bits: int

    @classmethod
    def checked(cls, target_ber: float, errors: float, max_bits: float) -> "Effort":
        return cls(
            number("target_ber", target_ber, 1e-12, 1e-2),
            count("errors", errors, 10, 1e7),
            count("max_bits", max_bits, 1e3, 1e15),
        )

    def max_frames(self, link: Link) -> int:
        return max(1, self.max_bits // (8 * link.message_bytes))


def on_grid(link: Link, grid_db: Sequence[float], effort: Effort) -> Job[list[Point]]:
    """Measures each Eb/N0 of a rising grid, up to the first that shows no error."""
    points: list[Point] = []
    for ebn0_db in grid_db:
        yield len(points) / len(grid_db)
        tally = yield from measure(
            link, ebn0_db + link.rate_db, effort.errors, effort.max_frames(link)
        )
        points.append(Point(ebn0_db, tally))
        if not tally.bit_errors:
            break
    return points


def down_to_target(link: Link, effort: Effort) -> Job[list[Point]]:
    """Follows a curve, in steps that suit its slope, to just below the target.

    Nearly all of the work goes into the two points around the target.
    """
    max_frames, longest_db = effort.max_frames(link), 3.0 if link.channel == "rayleigh" else 1.0
    tally = yield from measure(link, _FIRST_DB + link.rate_db, effort.errors, max_frames)
    points, step_db = [Point(_FIRST_DB, tally)], longest_db
    while (last := points[-1]).tally.ber > effort.target_ber and last.ebn0_db < _LAST_DB:
        yield math.log(last.tally.ber) / math.log(effort.target_ber) * 0.9
        ebn0_db = round(last.ebn0_db + step_db, 2)
        esn0_db = ebn0_db + link.rate_db

        # A steep code falls off a cliff. A short probe shows if the step went too far.
        probe_frames = min(math.ceil(60 / last.tally.fer), max_frames)
        tally = yield from measure(link, esn0_db, 3, probe_frames)
        expected = probe_frames * last.tally.fer
        if tally.frame_errors < min(3, expected / 20) and step_db > _LEAST_STEP_DB and expected > 5:
            step_db = max(step_db / 2, _LEAST_STEP_DB)
            continue

        tally = yield from measure(link, esn0_db, effort.errors, max_frames, tally)
        points.append(Point(ebn0_db, tally))
        if tally.bit_errors:
            decades_per_db = max(math.log10(last.tally.ber / tally.ber) / step_db, 1e-3)
            to_go = math.log10(tally.ber / effort.target_ber)
            fall = min(0.8, to_go - 0.35) if to_go > 0.75 else max(to_go + 0.15, 0.4)
            step_db = max(min(fall / decades_per_db, 2 * step_db, longest_db), _LEAST_STEP_DB)
    return points


def crossing(points: Sequence[Point], target_ber: float) -> tuple[float | None, ...]:
    """The Eb/N0 at which the curve first falls to the target, and the ends of its 95% interval.

    The line between two points is straight in log BER. What the points do not show is None.
    """
    if points[0].tally.ber <= target_ber:
        is_sure = points[0].tally.ber_interval()[1] <= target_ber
        return None, None, points[0].ebn0_db if is_sure else None
    for above, below in itertools.pairwise(points):
        if below.tally.ber > target_ber:
            continue
        if not below.tally.bit_errors:
            is_sure = below.tally.ber_interval(above.tally)[1] <= target_ber
            return None, above.ebn0_db, below.ebn0_db if is_sure else None
        fall = math.log(above.tally.ber / below.tally.ber)
        share = math.log(above.tally.ber / target_ber) / fall
        step_db = below.ebn0_db - above.ebn0_db
        doubt = math.hypot((1 - share) * _log_doubt(above.tally), share * _log_doubt(below.tally))
        ebn0_db, doubt_db = above.ebn0_db + share * step_db, doubt / fall * step_db
        return ebn0_db, ebn0_db - doubt_db, ebn0_db + doubt_db
    return None, points[-1].ebn0_db, None


def _log_doubt(tally: Tally) -> float:
    low, high = tally.ber_interval()
    return math.log(high / low) / 2
