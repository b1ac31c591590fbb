#!/usr/bin/env python3
"""Sends a file by radio, or to an IQ file or a pipe."""

from gnuradio.afec.cli.air.tx import main
from gnuradio.afec.cli.common import launch

if __name__ == "__main__":
    launch(main)
