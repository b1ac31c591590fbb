"""A model of the path that carries reports back, in link time."""

import heapq
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass

from .._checks import number, whole
from ._messages import Report


@dataclass(frozen=True, kw_only=True)
class ReturnPath:
    """What befalls each report, beyond the loop's fixed delay."""

    #: The chances that it is lost, and that it arrives twice.
    loss: float = 0.0
    repeat: float = 0.0
    #: It is late by a random time up to this. More than a report interval reorders.
    jitter_s: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        number("the return path's loss", self.loss, 0, 1)
        number("the return path's repeat", self.repeat, 0, 1)
        number("the return path's jitter_s", self.jitter_s, 0, 60)
        whole("seed", self.seed)


def carrier(path: ReturnPath) -> Callable[[Report], list[Report]]:
    """A function that takes each report as it is made, and returns those arriving then."""
    dice, order = random.Random(path.seed), itertools.count()
    on_the_way: list[tuple[float, int, Report]] = []

    def carry(report: Report) -> list[Report]:
        if dice.random() >= path.loss:
            for _ in range(1 + (dice.random() < path.repeat)):
                due_s = report.time_s + dice.random() * path.jitter_s
                heapq.heappush(on_the_way, (due_s, next(order), report))
        arrived = []
        while on_the_way and on_the_way[0][0] <= report.time_s:
            arrived.append(heapq.heappop(on_the_way)[2])
        return arrived

    return carry
