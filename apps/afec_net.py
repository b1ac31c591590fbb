#!/usr/bin/env python3
"""Gives this computer a network interface over a two-way radio link."""

from gnuradio.afec.cli.common import launch
from gnuradio.afec.cli.net.station import main

if __name__ == "__main__":
    launch(main)
