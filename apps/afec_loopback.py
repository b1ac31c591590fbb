#!/usr/bin/env python3
"""Simulates an adaptive link through a fading channel."""

from gnuradio.afec.cli.common import run
from gnuradio.afec.cli.loopback.main import main

if __name__ == "__main__":
    raise SystemExit(run(main))
