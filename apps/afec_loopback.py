#!/usr/bin/env python3
"""Simulates an adaptive link through a fading channel."""

from gnuradio.afec.cli.common import launch
from gnuradio.afec.cli.loopback.main import main

if __name__ == "__main__":
    launch(main)
