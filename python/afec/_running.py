"""Running a flowgraph from the main thread."""

import threading
from collections.abc import Callable

from gnuradio import gr

_STOP_S = 10.0
_unended: set[threading.Event] = set()


def run_watching(
    top: gr.top_block, watch: Callable[[], object] = lambda: None, interval_s: float = 0.05
) -> None:
    """Runs `top`, calling `watch` now and then and once at the end.

    A true result from `watch` stops the flowgraph. So does an exception, Ctrl-C included,
    which is raised again once every block has stopped. GNU Radio's own `run` would swallow
    a Ctrl-C, and return as if the flowgraph had finished.
    """
    started, ended = threading.Event(), threading.Event()

    def wait() -> None:
        started.wait()
        top.wait()
        _unended.discard(ended)
        ended.set()

    # Blocks work before `start` returns, so a Ctrl-C in it must already find this thread.
    threading.Thread(target=wait, daemon=True).start()
    try:
        _unended.add(ended)
        top.start()
        started.set()
        while not ended.wait(interval_s) and not watch():
            pass
    finally:
        started.set()
        if not ended.is_set():
            top.stop()
            ended.wait(_STOP_S)
    watch()


def any_left_running() -> bool:
    """Whether a block would not stop, or a second Ctrl-C cut short the wait for it."""
    return bool(_unended)
