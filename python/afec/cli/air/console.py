"""Standard error while a link runs: a status line, with what the drivers print above it."""

import contextlib
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator

from ..common import say

_ERASE_LINE = "\r\x1b[K"
_LONGEST_LINE = 4096
#: gr-soapy's only signs of an overflow and an underflow. They end no line.
_MARK = re.compile(rb"s([OU])(?![A-Za-z]{2}(?<!s[OU]))")


class Console:
    """`interval_s` is the link time between status lines: 0 for none, None for a live one."""

    def __init__(self, interval_s: float | None) -> None:
        if interval_s is not None and interval_s < 0:
            raise ValueError(f"--status must be 0 or more, not {interval_s:g}")
        self._on_terminal = sys.stderr.isatty() and os.getenv("TERM") != "dumb"
        self._interval_s = interval_s
        self._due_s = 0.0
        self._shown = ""
        self._pipe: int | None = None
        self._unfinished = b""
        self._marks: Counter[bytes] = Counter()

    @property
    def overflows(self) -> int:
        return self._marks[b"O"]

    @property
    def underflows(self) -> int:
        return self._marks[b"U"]

    @contextlib.contextmanager
    def catching_drivers(self) -> Iterator[None]:
        """Diverts all that is written to descriptors 1 and 2 into this object."""
        sys.stdout.flush()
        self._pipe, inlet = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        saved = os.dup(1), os.dup(2)
        with (
            os.fdopen(saved[1], "w", 1, errors="backslashreplace") as terminal,
            contextlib.redirect_stderr(terminal),
        ):
            os.dup2(inlet, 1)
            os.dup2(inlet, 2)
            try:
                yield
            finally:
                os.dup2(saved[0], 1)
                os.dup2(saved[1], 2)
                os.write(inlet, b"\n")
                self._pass_on()
                self._draw("")
                for descriptor in (self._pipe, inlet, saved[0]):
                    os.close(descriptor)

    def _pass_on(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._unfinished += os.read(self._pipe or 0, 1 << 16)
        self._marks.update(_MARK.findall(self._unfinished))
        if len(self._unfinished) > _LONGEST_LINE:
            self._unfinished += b"\n"
        *lines, self._unfinished = _MARK.sub(b"", self._unfinished).split(b"\n")
        for line in filter(bytes.strip, lines):
            self._draw("")
            print(line.decode(errors="replace"), file=sys.stderr)

    def say(self, message: str) -> None:
        self._shown = ""
        if self._on_terminal:  # the live line may be that of a program at a pipe's other end
            print(_ERASE_LINE, end="", file=sys.stderr)
        say(message)

    def update(self, time_s: float, status: Callable[[], str]) -> None:
        self._pass_on()
        if self._interval_s is None and self._on_terminal:
            self._draw(status())
        elif self._interval_s and time_s >= self._due_s:
            self._due_s = (time_s // self._interval_s + 1) * self._interval_s
            print(status(), file=sys.stderr)

    def _draw(self, line: str) -> None:
        if line != self._shown:
            self._shown = line
            with contextlib.suppress(OSError):  # the terminal may have been closed
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                print(_ERASE_LINE + line[: width - 1], end="", file=sys.stderr, flush=True)


def decibels(value_db: float) -> str:
    return f"{value_db:5.1f} dB" if value_db == value_db else "    - dB"


def size(count: int) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= scale:
            return f"{count / scale:.1f} {unit}"
    return f"{count} B"
