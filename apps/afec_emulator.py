#!/usr/bin/env python3
"""Emulates a two-way IP link through a fading channel, between two network namespaces."""

from gnuradio.afec.cli.common import launch
from gnuradio.afec.cli.net.emulator import main

if __name__ == "__main__":
    launch(main)
