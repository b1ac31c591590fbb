#!/usr/bin/env python3
"""Studies for designing a link; see docs/studies.md."""

import sys

from gnuradio.afec.cli.study import main

if __name__ == "__main__":
    sys.exit(main())
