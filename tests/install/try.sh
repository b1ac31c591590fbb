#!/usr/bin/env bash
# try.sh PREFIX PYTHON GRCC: uses an installation as a user would, in the current directory.
set -euo pipefail
prefix=$1 python=$2 grcc=$3

"$python" - "$prefix" <<'END'
import sys
from pathlib import Path

from gnuradio import afec

loaded = {line.split(maxsplit=5)[5].strip() for line in open("/proc/self/maps") if "afec" in line}
strays = [path for path in {afec.__file__, *loaded} if not Path(path).is_relative_to(sys.argv[1])]
assert loaded and not strays, strays
END

head -c 20000 /dev/urandom >sent
afec_loopback.py --input sent --output received --channel awgn --esn0 12
cmp sent received

"$grcc" -o . "$(dirname "$0")/probe.grc"
"$python" probe.py
