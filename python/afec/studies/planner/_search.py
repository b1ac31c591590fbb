"""The best ladder, exactly.

The link is on rung j or a faster one with a chance that depends on j alone. So goodput and
unavailable time are each the lowest rung's own, plus one term for each pair of neighbours,
and the best ladder is the longest path within a budget.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...control import Ladder, Plan, Rung
from ._model import Floats, LinkModel, thresholds_db

#: The margins that are tried, above the least allowed.
EXTRA_MARGINS_DB = (0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.2, 1.6, 2.4, 3.2)
#: Goodput that is not worth a further rung, or further margin.
_NOTHING = 1e-9


class Choice(NamedTuple):
    ladder: Sequence[Rung]
    margin_db: float

    def plan(self) -> Plan:
        entries = [f"{rung.name}@{rung.threshold_db!r}" for rung in self.ladder]
        return Plan(Ladder(entries), self.margin_db)


class _Path(NamedTuple):
    goodput: float
    #: What is left of the budget of unavailable time.
    spare: float
    rungs: tuple[int, ...]


def best_plan(
    model: LinkModel,
    candidates: Sequence[Rung],
    most_rungs: int,
    budget: float,
    least_margin_db: float,
) -> Choice:
    """The plan of most goodput that is unavailable for at most `budget` of the time.

    The strongest candidate must be within the budget by itself.
    """
    share = model.weather.share
    delivered, failing = model.delivered(candidates) * share, model.failing(candidates) * share
    guards_db = np.array([model.guarding_margin_db(rung) for rung in candidates])
    margins_db = {round(least_margin_db + extra, 2) for extra in EXTRA_MARGINS_DB}
    margins_db |= {float(guard) for guard in guards_db if guard > least_margin_db}
    alone = [
        _Path(goodput, budget - unavailable, (i,))
        for i, (goodput, unavailable) in enumerate(
            zip(delivered.sum(axis=1), failing.sum(axis=1), strict=True)
        )
    ]

    best, best_margin_db = alone[0], least_margin_db
    for margin_db in sorted(margins_db):
        reached = model.reached(thresholds_db(candidates) + margin_db)
        gains, costs = _steps(delivered, reached), _steps(failing, reached)
        allowed = list(map(int, np.flatnonzero(guards_db <= margin_db)))
        path = _best_path(alone, gains, costs, allowed, most_rungs)
        if path.goodput > best.goodput + _NOTHING:
            best, best_margin_db = path, margin_db
    return Choice([candidates[i] for i in best.rungs], best_margin_db)


def _steps(by_bin: Floats, reached: Floats) -> Floats:
    """What rung j adds to a total when it is put on top of rung i, at [i, j]."""
    totals = by_bin @ reached.T
    return np.asarray(np.diag(totals) - totals)


def _best_path(
    alone: list[_Path], gains: Floats, costs: Floats, allowed: list[int], most_rungs: int
) -> _Path:
    """Dynamic programming on the number of rungs and the top one."""
    # Spare time beyond what all faster rungs could use is worthless, so such paths compare equal.
    dearest = np.triu(costs, 1).max(axis=0)
    ample = [2 * float(dearest[j + 1 :].sum()) for j in range(len(alone))]
    gain, cost = ([list(map(float, row)) for row in steps] for steps in (gains, costs))

    def topped(paths: list[_Path], j: int) -> Iterable[_Path]:
        for goodput, spare, rungs in paths:
            if (i := rungs[-1]) < j and spare >= cost[i][j]:
                yield _Path(goodput + gain[i][j], min(spare - cost[i][j], ample[j]), (*rungs, j))

    paths = [path for path in alone if path.spare >= 0]
    best = max(paths, default=alone[0])
    for _ in range(most_rungs - 1):
        paths = [path for j in allowed for path in _unbeaten(topped(paths, j))]
        if paths and (longer := max(paths)).goodput > best.goodput + _NOTHING:
            best = longer
    return best


def _unbeaten(paths: Iterable[_Path]) -> list[_Path]:
    """Those that no other beats in both goodput and spare time."""
    kept: list[_Path] = []
    for path in sorted(paths, reverse=True):
        if not kept or path.spare > kept[-1].spare:
            kept.append(path)
    return kept
