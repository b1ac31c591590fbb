"""What the benchmarks in flowgraphs/ share."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """Our speed and a peer's, in `unit`s a second, and the ratio to reach or 0."""

    work: str
    peer: str
    ours: float
    theirs: float
    goal: float
    unit: str = "b"
    #: Whether a machine without AVX-512 needs only half of the goal.
    scales_with_vectors: bool = True
    #: For an LDPC decoder: the mean iterations, and the whole time over the edge updates.
    iterations: float = 0
    edge_ns: float = 0


def alternate(
    ours: Callable[[], float], theirs: Callable[[], float], rounds: int = 5
) -> tuple[float, float]:
    """Runs two measurements in turn and returns the median of each."""
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    return statistics.median(p[0] for p in pairs), statistics.median(p[1] for p in pairs)
