"""Starts GNU Radio Companion or its compiler for an installation made by pip.

Both name the system's interpreter, which cannot import from a venv, and neither looks there for
block definitions.
"""

import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from .common import BAD_USAGE, say


def companion() -> NoReturn:
    _start("gnuradio-companion")


def grcc() -> NoReturn:
    _start("grcc")


def _start(name: str) -> NoReturn:
    program = shutil.which(name)
    if program is None:
        say(f"error: {name} is not on the PATH; it comes with GNU Radio")
        raise SystemExit(BAD_USAGE)
    blocks = Path(sys.argv[0]).resolve().parents[1] / "share/gnuradio/grc/blocks"
    paths = os.pathsep.join(filter(None, [str(blocks), os.environ.get("GRC_BLOCKS_PATH")]))
    arguments = [sys.executable, program, *sys.argv[1:]]
    os.execve(sys.executable, arguments, os.environ | {"GRC_BLOCKS_PATH": paths})
