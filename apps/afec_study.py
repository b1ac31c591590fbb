#!/usr/bin/env python3
"""Studies for designing a link; see docs/reference/studies.md."""

from gnuradio.afec.cli.common import launch
from gnuradio.afec.cli.study import main

if __name__ == "__main__":
    launch(main)
