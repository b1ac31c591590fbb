"""Running a flowgraph from the main thread."""

import threading
from collections.abc import Callable

from gnuradio import gr

_START_S, _STOP_S = 2.0, 10.0
_unended: set[threading.Event] = set()


def run_watching(
    top: gr.top_block,
    watch: Callable[[], object] = lambda: None,
    interval_s: float = 0.05,
    starting: Callable[[], object] = lambda: None,
) -> None:
    """Runs `top`, calling `watch` now and then and once at the end.

    A true result from `watch` stops the flowgraph. So does an exception, Ctrl-C included,
    which is raised again once every block has stopped. GNU Radio's own `run` would swallow
    a Ctrl-C, and return as if the flowgraph had finished.

    GNU Radio's `start` never returns if a block throws or hangs in its own. So it runs in
    another thread, and until it has returned, `starting` is called and may raise.
    """
    started, ended = threading.Event(), threading.Event()
    refusal: list[Exception] = []

    def run() -> None:
        try:
            top.start()
        except Exception as error:
            refusal.append(error)
        started.set()
        top.wait()
        _unended.discard(ended)
        ended.set()

    try:
        _unended.add(ended)
        threading.Thread(target=run, daemon=True).start()
        while not started.wait(interval_s):
            starting()
        if refusal:
            raise refusal[0]
        while not ended.wait(interval_s) and not watch():
            pass
    finally:
        # `stop` would wait for `start`.
        if started.wait(_START_S) and not ended.is_set():
            top.stop()
            ended.wait(_STOP_S)
    watch()


def any_left_running() -> bool:
    """Whether a block would not stop, or a second Ctrl-C cut short the wait for it."""
    return bool(_unended)
