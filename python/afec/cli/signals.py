"""The signals that ask a program to end."""

import signal
from collections.abc import Callable


def on_interrupt(finish: Callable[[], None] | None) -> None:
    """Ctrl-C, a hang-up or SIGTERM calls `finish` the first time, and then acts as Ctrl-C does."""

    def handle(*_: object) -> None:
        nonlocal finish
        now, finish = finish, None
        if now is None:
            raise KeyboardInterrupt
        now()

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as nohup leaves it
        signal.signal(signal.SIGHUP, handle)


def ignore_interrupts() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
