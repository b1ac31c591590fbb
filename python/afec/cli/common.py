"""What every program shares: exit statuses, one-line errors, progress."""

import argparse
import contextlib
import errno
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn

from .._running import any_left_running
from .signals import ignore_interrupts, on_interrupt

DONE, DATA_LOST, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Parser(argparse.ArgumentParser):
    """Raises ValueError where argparse would print its usage text and exit."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see --help)")


def number(text: str) -> float:
    """An argparse type: a finite number."""
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def say(message: object) -> None:
    """Prints one line on standard error, after the program's name."""
    print(f"{Path(sys.argv[0]).name}: {' '.join(str(message).split())}", file=sys.stderr)


def run(main: Callable[[], int]) -> int:
    """Calls `main`, turning bad input into one line and an exit status."""
    said: set[str] = set()

    def show_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    warnings.showwarning = show_once
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:
        _abandon_standard_output()
        say("error: the output pipe was closed")
        return DATA_LOST
    except OSError as error:
        name = error.filename
        if error.errno in NO_ROOM and not name:  # every other output names itself
            _abandon_standard_output()
            name = "standard output"
        say(f"error: {f'{name}: ' if name else ''}{error.strerror or error}")
        return DATA_LOST if error.errno in NO_ROOM else BAD_USAGE
    except ValueError as error:
        say(f"error: {error}")
        return BAD_USAGE
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # after a hang-up there is no terminal
            say("interrupted")
        return INTERRUPTED
    return status


def _abandon_standard_output() -> None:
    """Or Python tries to flush it again as it exits, and complains."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def launch(main: Callable[[], int]) -> NoReturn:
    """Makes `main` the whole process. SIGTERM and a hang-up unwind it as Ctrl-C does."""
    on_interrupt(None)
    status = run(main)
    ignore_interrupts()
    if any_left_running():
        # A block's thread that calls into Python while the interpreter exits aborts the process.
        os._exit(status)
    raise SystemExit(status)


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float, float | None], None]]:
    """Yields `update(done, total)`, which moves a bar if standard error is a terminal.

    Until there is a total, the bar only pulses beside the time taken.
    """
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    columns = *Progress.get_default_columns(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
