"""Standard error while a link runs: a status line, with what the drivers print above it."""

import contextlib
import math
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator

from rich import filesize

from gnuradio import gr

from ..._running import run_watching
from ...link.radio._radio_ends import Intake
from ...link.radio._radios import RadioError
from ..common import say
from ..signals import on_interrupt

_ERASE_LINE, _ERASE_ABOVE = "\r\x1b[K", "\x1b[A\x1b[K"
_LONGEST_LINE = 4096
#: sO and sU are gr-soapy's only signs of an overflow and an underflow. They end no line, so they
#: pile up at the start of one. Before each, a driver may print an O or a 0 of its own.
_MARKS = re.compile(rb"^(?:[O0]*s[OU])+", re.M)
#: GNU Radio's only sign that a driver has thrown, and taken its block's thread with it.
_CRASH = re.compile(r"thread\[.*\W(?:usrp_)?(?:sink|source) ?\(\d+\)>?\]: (.*)")
#: Longer than a USRP takes to settle, or a LimeSDR to calibrate itself.
_START_S = 30.0

#: A count of bytes in words, such as 4.6 kB.
size = filesize.decimal


class Console:
    """`interval_s` is the link time between status lines: 0 for none, None for a live one."""

    def __init__(self, interval_s: float | None) -> None:
        if interval_s is not None and interval_s < 0:
            raise ValueError(f"--status must be 0 or more, not {interval_s:g}")
        self._on_terminal = sys.stderr.isatty() and os.getenv("TERM") != "dumb"
        self._interval_s = interval_s
        self._due_s = 0.0
        self._shown, self._rows_above = "", 0
        self._pipe: int | None = None
        self._unfinished = b""
        self._marks: Counter[str] = Counter()
        self._last_words = ""
        #: The advice that has been given, without its figures.
        self.advised: set[str] = set()
        #: What a driver threw.
        self.crash: str | None = None

    def overflows(self, intake: object) -> int | None:
        """None if there may have been some of which the driver would not tell."""
        if not isinstance(intake, Intake):
            return 0
        count = self._marks["O"] + intake.overflows
        return count if count or intake.driver.reports_overflows else None

    @property
    def underflows(self) -> int:
        """Those that gr-soapy has told of."""
        return self._marks["U"]

    def run(
        self,
        top: gr.top_block,
        watch: Callable[[], object],
        finish: Callable[[], None] | None = None,
        survives_crash: bool = False,
    ) -> None:
        """As run_watching, inside `catching_drivers`, but a failed driver is an error.

        The first interrupt calls `finish`, if there is one and the flowgraph has started.
        """
        deadline_s = time.monotonic() + _START_S
        interrupted_s = math.inf

        def interrupt() -> None:
            nonlocal interrupted_s
            interrupted_s = time.monotonic()
            if finish:
                finish()

        def check_start() -> None:
            if time.monotonic() > interrupted_s + 1:
                raise KeyboardInterrupt
            self._pass_on()
            if self.crash is not None or time.monotonic() > deadline_s:
                raise ValueError(
                    f"the radio did not start ({self.crash or f'no answer in {_START_S:g} s'}); "
                    "check that no other program holds it, or plug it in again"
                )

        def check() -> object:
            self._pass_on()
            if self.crash is not None and not survives_crash:
                raise RadioError(self.crash_message)
            return watch()

        if finish:
            on_interrupt(interrupt)
        run_watching(top, check, starting=check_start)

    @property
    def crash_message(self) -> str:
        return f"the radio's driver failed ({self.crash}); check its cable"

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
        marks = b"".join(_MARKS.findall(self._unfinished))
        self._marks.update(O=marks.count(b"sO"), U=marks.count(b"sU"))
        *lines, self._unfinished = _MARKS.sub(b"", self._unfinished).split(b"\n")
        if len(self._unfinished) > _LONGEST_LINE:
            lines.append(self._unfinished)
            self._unfinished = b""
        for line in (line.decode(errors="replace") for line in lines if line.strip()):
            if crash := _CRASH.search(line):
                self.crash = crash[1]
            elif line != self._last_words:  # an unplugged radio's error comes without end
                self._last_words = line
                self._draw("")
                print(line, file=sys.stderr)

    def say(self, message: str) -> None:
        self._shown = ""
        if self._on_terminal:  # the live line may be that of a program at a pipe's other end
            print(self._erase(), end="", file=sys.stderr)
        say(message)

    def advise(self, message: str) -> None:
        """Says it, unless it differs from earlier advice only in its figures."""
        if (kind := re.sub(r"[-+.\d]+", "", message)) not in self.advised:
            self.advised.add(kind)
            self.say(message)

    def update(self, time_s: float, status: Callable[[], str]) -> None:
        self._pass_on()
        if self._interval_s is None and self._on_terminal:
            self._draw(status())
        elif self._interval_s and time_s >= self._due_s:
            self._due_s = (time_s // self._interval_s + 1) * self._interval_s
            print(status(), file=sys.stderr)

    def _draw(self, line: str) -> None:
        if line != self._shown:
            with contextlib.suppress(OSError):  # the terminal may have been closed
                rows = _rows(line, os.get_terminal_size(sys.stderr.fileno()).columns or 80)
                print(self._erase() + "\n".join(rows), end="", file=sys.stderr, flush=True)
                self._rows_above = len(rows) - 1
            self._shown = line

    def _erase(self) -> str:
        above, self._rows_above = self._rows_above, 0
        return _ERASE_LINE + above * _ERASE_ABOVE


def _rows(line: str, width: int) -> list[str]:
    """Breaks a status between its parts. The last column stays free, or a terminal would wrap."""
    rows: list[str] = []
    for part in (line if len(line) < width else short_rungs(line)).split("  "):
        if rows and len(rows[-1]) + 2 + len(part) < width:
            rows[-1] += "  " + part
        else:
            rows.append(part[: width - 1])
    return rows


def short_rungs(text: str) -> str:
    """On a narrow terminal, 64nuqam:long_ldpc(rate=5/9) is 64nuqam 5/9."""
    return re.sub(r":\w+\(rate=([\d/]+)\)", r" \1", text)


def decibels(value_db: float) -> str:
    return f"{value_db:5.1f} dB" if value_db == value_db else "    - dB"


def level(level_db: float) -> str:
    return f"level {level_db:.0f} dBFS" if level_db > -200 else "silence"


def tally(count: int | None) -> str:
    return "unknown" if count is None else f"{count:,}"


def datagrams(count: int) -> str:
    return f"{count:,} datagram{'s' * (count != 1)}"
