#!/usr/bin/env python3
"""Measures the loss curves in python/afec/control/thresholds.json, and rewrites that file."""

import argparse
import json
import warnings

from gnuradio import afec
from gnuradio.afec.control import LADDERS
from gnuradio.afec.control._calibration import measure_curve
from gnuradio.afec.control._ladder_text import split_rungs
from gnuradio.afec.control._thresholds import SHIPPED_FILE, SHIPPED_KEYS

#: Curves for other rates are drawn between these.
LDPC_RATES = ("1/8", "1/5", "1/3", "1/2", "2/3", "5/6", "15/16")
LADDER_RUNGS = split_rungs(LADDERS["default"]) + split_rungs(LADDERS["qpsk"])


def shipped_rungs(soft: bool) -> list[str]:
    modulations = ("bpsk", "qpsk") if soft else ("qpsk",)
    rungs = [f"{modulation}:{code}" for code in afec.codes() for modulation in modulations]
    rungs += [f"qpsk:{kind}_ldpc(rate={rate})" for kind in ("nr", "long") for rate in LDPC_RATES]
    return list(dict.fromkeys(rungs + LADDER_RUNGS * soft))


def save(rung: str, soft: bool, points: object) -> None:
    stored = json.loads(SHIPPED_FILE.read_text())
    stored[SHIPPED_KEYS[soft]][rung] = points
    tables = []
    for is_soft, key in SHIPPED_KEYS.items():
        kept = [name for name in shipped_rungs(is_soft) if name in stored[key]]
        rows = ",\n".join(f'  "{name}": {json.dumps(stored[key][name])}' for name in kept)
        tables.append(f' "{key}": {{\n{rows}\n }}')
    SHIPPED_FILE.write_text(
        '{"version": 1,\n "command": "tools/run bench/thresholds.py, and again with --hard",\n'
        ' "columns": ["esn0_db", "frames", "frames_lost"],\n' + ",\n".join(tables) + "}\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rungs", nargs="*", help="(default: all that are shipped)")
    parser.add_argument("--hard", action="store_true", help="for hard decisions")
    parser.add_argument("--missing", action="store_true", help="only those not yet measured")
    args = parser.parse_args()
    soft = not args.hard
    warnings.simplefilter("ignore")
    for rung in args.rungs or shipped_rungs(soft):
        if args.missing and rung in json.loads(SHIPPED_FILE.read_text())[SHIPPED_KEYS[soft]]:
            continue
        losses = 6 if args.hard else 16 if rung in LADDER_RUNGS else 12
        curve = measure_curve(rung, afec.DEFAULT_FRAME_SYMBOLS, soft, losses)
        print(f"{rung:32} {curve.threshold_db:6.2f} dB", flush=True)
        save(rung, soft, curve.points)


if __name__ == "__main__":
    main()
