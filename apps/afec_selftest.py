#!/usr/bin/env python3
"""Finds what a pair of radios carries, and writes a report."""

from gnuradio.afec.cli.air.selftest import main
from gnuradio.afec.cli.common import launch

if __name__ == "__main__":
    launch(main)
