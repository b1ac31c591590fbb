"""Runs Monte Carlo work on all cores or on a cluster, with results that depend on neither.

Work is cut into tasks, and a task's random numbers follow from its fields alone. A job is a
generator that yields a round of tasks, is sent their results in order, and decides what to
do next from those results alone.
"""

import contextlib
import hashlib
import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from .._checks import count
from ._journal import Journal

_CONNECT_TIMEOUT_S = 20
#: Large tasks take turns, so that many cores do not need many times the memory.
_MOST_BYTES_AT_ONCE = 1 << 30

T = TypeVar("T")


class Task(ABC):
    """A second or so of work. Subclasses are frozen dataclasses of plain values."""

    @abstractmethod
    def run(self) -> list[float]: ...

    def peak_bytes(self) -> float:
        """Roughly the memory that `run` needs, where a setting can make that large."""
        return 0

    def key(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:32]

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(int(self.key(), 16))


#: A job may also yield a float, the share of its work that is done.
Job = Generator[Sequence[Task] | float, Any, T]


@dataclass(frozen=True)
class Sweep:
    """Where a study's work runs. None of this changes its results."""

    #: Threads; by default one for each core. The codecs run without the GIL.
    workers: int | None = None
    #: A file that keeps finished work. A study takes what it finds there and adds the rest.
    resume: str | os.PathLike[str] | None = None
    #: The address of a Dask scheduler whose workers have gr-afec.
    scheduler: str | None = None
    #: Called with the work done and the total.
    progress: Callable[[float, float], None] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            count("workers", self.workers, 1, 1024)


class _Running(Generic[T]):
    """A job, and the round that it waits for."""

    def __init__(self, job: Job[T]) -> None:
        self.job, self.share_done = job, 0.0
        self.results: dict[int, list[float]] = {}
        self.round_size = 0
        self.outcome: T

    def next_round(self) -> Sequence[Task]:
        """Hands over the last round's results. No more tasks means that the job has ended."""
        results = [self.results.pop(i) for i in range(self.round_size)] or None
        try:
            request = self.job.send(results)
            while isinstance(request, float) or not request:
                if isinstance(request, float):
                    self.share_done = max(self.share_done, request)
                request = self.job.send([])
        except StopIteration as stop:
            self.outcome, self.share_done, request = stop.value, 1.0, []
        self.round_size = len(request)
        return request


def run_jobs(jobs: Sequence[Job[T]], sweep: Sweep | None) -> list[T]:
    """Runs the jobs side by side and returns what each returned."""
    sweep = sweep or Sweep()
    journal = Journal(sweep.resume)
    everyone = [_Running(job) for job in jobs]
    waiting: deque[tuple[_Running[T], int, Task]] = deque()
    submitted: dict[Future[list[float]], tuple[_Running[T], int, Task]] = {}

    def advance(running: _Running[T]) -> None:
        if len(running.results) == running.round_size:
            waiting.extend((running, i, task) for i, task in enumerate(running.next_round()))
            if sweep.progress:
                sweep.progress(sum(each.share_done for each in everyone), len(everyone))

    def has_room(task: Task) -> bool:
        in_use = sum(entry[2].peak_bytes() for entry in submitted.values())
        fits = in_use + task.peak_bytes() <= _MOST_BYTES_AT_ONCE
        return fits or not submitted or sweep.scheduler is not None

    with _executor(sweep) as (executor, slots):
        for running in everyone:
            advance(running)
        while waiting or submitted:
            if waiting and len(submitted) < 2 * slots and has_room(waiting[0][2]):
                running, i, task = entry = waiting.popleft()
                if (result := journal.results.get(task.key())) is None:
                    submitted[executor.submit(task.run)] = entry
                    continue
            else:
                future = wait(submitted, return_when=FIRST_COMPLETED).done.pop()
                running, i, task = submitted.pop(future)
                result = future.result()
                journal.add(task.key(), result)
            running.results[i] = result
            advance(running)
    return [running.outcome for running in everyone]


@contextlib.contextmanager
def _executor(sweep: Sweep) -> Iterator[tuple[Executor, int]]:
    """An executor, and the number of tasks that it runs at once."""
    if sweep.scheduler is None:
        workers = int(sweep.workers or len(os.sched_getaffinity(0)))
        threads = ThreadPoolExecutor(workers)
        try:
            yield threads, workers
        finally:
            threads.shutdown(cancel_futures=True)
        return

    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask; install it with `tools/run python -m pip install distributed`"
        ) from None
    with Client(sweep.scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        try:
            client.run(exec, f"import {__name__}", {})
        except ImportError as error:
            raise ValueError(f"the Dask workers need gr-afec on their path: {error}") from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
