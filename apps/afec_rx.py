#!/usr/bin/env python3
"""Receives a file from a radio, an IQ file or a pipe."""

from gnuradio.afec.cli.air.rx import main
from gnuradio.afec.cli.common import launch

if __name__ == "__main__":
    launch(main)
