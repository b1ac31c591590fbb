"""Running a flowgraph from the main thread."""

import threading
from collections.abc import Callable

from gnuradio import gr


def run_watching(top: gr.top_block, watch: Callable[[], object], interval_s: float = 0.05) -> None:
    """Runs `top`, calling `watch` now and then and once at the end.

    A true result from `watch` stops the flowgraph. So does an exception, Ctrl-C included,
    which is raised again once every block has stopped.
    """
    ended = threading.Event()

    def wait() -> None:
        top.wait()
        ended.set()

    top.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(interval_s) and not watch():
            pass
    finally:
        if not ended.is_set():
            top.stop()
            ended.wait(10)
    watch()
