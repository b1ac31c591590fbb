#!/usr/bin/env python3
"""Measures the loss curves in python/afec/control/thresholds.json, and rewrites that file."""

import argparse
import json
import warnings

from gnuradio import afec
from gnuradio.afec.control import LADDERS
from gnuradio.afec.control._calibration import measure_curve
from gnuradio.afec.control._thresholds import SHIPPED_FILE


def save(curves: dict[str, object]) -> None:
    rows = ",\n".join(f'  "{rung}": {json.dumps(points)}' for rung, points in curves.items())
    SHIPPED_FILE.write_text(
        '{"version": 1,\n "command": "tools/run bench/thresholds.py",\n'
        f' "columns": ["esn0_db", "frames", "frames_lost"],\n "rungs": {{\n{rows}\n}}}}\n'
    )


def main() -> None:
    every_rung = [f"{mod}:{code}" for code in afec.codes() for mod in ("bpsk", "qpsk")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rungs", nargs="*", default=every_rung, help="(default: all)")
    warnings.simplefilter("ignore")
    for rung in parser.parse_args().rungs:
        losses = 50 if rung in LADDERS["default"].split(",") else 12
        curve = measure_curve(rung, afec.DEFAULT_FRAME_SYMBOLS, soft=True, losses=losses)
        print(f"{rung:20} {curve.threshold_db:6.2f} dB", flush=True)
        curves = json.loads(SHIPPED_FILE.read_text())["rungs"] | {rung: curve.points}
        save({name: curves[name] for name in every_rung if name in curves})


if __name__ == "__main__":
    main()
