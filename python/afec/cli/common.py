"""What every program shares: its parser, exit statuses, one-line errors, progress."""

import argparse
import contextlib
import errno
import functools
import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn

from gnuradio import gr

from .._checks import did_you_mean
from .._running import any_left_running
from .._version import __version__
from .quantities import number as number
from .signals import ignore_interrupts, on_interrupt

DONE, DATA_LOST, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_VERSION = f"gr-afec {__version__} on GNU Radio {gr.version()}"


class Parser(argparse.ArgumentParser):
    """Takes what people type, and raises ValueError where argparse would print its usage and exit.

    A flag's type is given the flag's metavar if it has a parameter `unit`, as `number` does.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # argparse takes -2 for a value, but -2:4:1, -1e3 and -5k for flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self.add_argument("--version", action="version", version=_VERSION)

    def error(self, message: str) -> NoReturn:
        raise ValueError(message if "did you mean" in message else f"{message} (see --help)")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Unknown flags are refused here, where a subcommand still knows its own."""
        for action in self._actions:
            read = action.type
            if inspect.isfunction(read) and "unit" in inspect.signature(read).parameters:
                metavar = action.metavar or action.dest.upper()
                unit = metavar if isinstance(metavar, str) else metavar[0]
                action.type = functools.partial(read, unit=unit)
        namespace, unknown = super().parse_known_args(args, namespace)
        flags = [flag for action in self._actions for flag in action.option_strings]
        for word in unknown:
            if re.match(r"--?[^\W\d]", word):
                flag = word.partition("=")[0]
                self.error(f"unknown flag {flag:.40}{did_you_mean(flag, flags)}")
        return namespace, unknown

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            names = [str(choice) for choice in action.choices]
            raise argparse.ArgumentError(
                action,
                f"invalid choice {value!r:.40}{did_you_mean(value, names)}; "
                f"choose from {', '.join(names)}",
            )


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
