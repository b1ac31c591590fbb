"""A thread that waits on a socket or a device."""

import select
import socket
import threading
from collections.abc import Callable

#: How long `stop` may take.
_PATIENCE_S = 0.05


class Reader:
    """From when it is made until `stop`, calls `take` whenever `source` has something to read.

    An OSError from `take` ends the reading, and is kept as `error`.
    """

    def __init__(self, source: socket.socket | int, take: Callable[[], object]) -> None:
        self.error: OSError | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(source, take), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self, source: socket.socket | int, take: Callable[[], object]) -> None:
        while not (self._stopping.is_set() or self.error):
            try:
                if select.select([source], [], [], _PATIENCE_S)[0]:
                    take()
            except BlockingIOError:
                pass
            except OSError as error:
                self.error = error
