#!/usr/bin/env python3
"""Measures the Eb/N0 at which each code reaches a BER of 1e-5, for docs/reference/codes.md."""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

from gnuradio import afec
from gnuradio.afec import studies

#: Hard and soft, from the manual of liquid-dsp.
LIQUID_DB = {
    "none": (9.59, 9.59),
    "rep3": (11.08, 9.56),
    "rep5": (11.39, 9.64),
    "h74": (9.15, 7.79),
    "h84": (9.63, 7.38),
    "h128": (8.82, 8.13),
    "g2412": (7.46, None),
    "secded2216": (8.84, None),
    "secded3932": (8.29, None),
    "secded7264": (8.05, None),
    "v27": (6.44, 4.29),
    "v29": (5.79, 3.78),
    "v39": (5.41, 3.59),
    "v615": (3.81, 2.00),
    "v27p23": (6.86, 4.65),
    "v27p34": (7.33, 5.29),
    "v27p45": (7.73, 5.50),
    "v27p56": (8.35, 5.72),
    "v27p67": (8.21, 5.91),
    "v27p78": (8.38, 5.97),
    "v29p23": (6.38, 4.36),
    "v29p34": (6.72, 4.78),
    "v29p45": (7.60, 4.95),
    "v29p56": (7.69, 5.72),
    "v29p67": (8.93, 6.92),
    "v29p78": (7.87, 6.03),
    "rs8": (6.04, None),
}
#: Bad frames at each point, by the start of a name. Slow codes and steep curves get fewer.
ERRORS = {
    "v615": 150,
    "v29p67x": 200,
    "v29p67": 10,
    "v29p78": 400,
    "turbo1": 12,
    "turbo": 25,
    "nr_ldpc": 12,
    "long_ldpc": 12,
    "golay": 60,
    "rs": 40,
    "ccsds_rs": 40,
}
#: Further rows, at the settings of published curves: code and message bytes.
EXTRA = [("turbo13(iterations=6)", 768), ("turbo12(iterations=8)", 256)]
#: A sample of the LDPC codes, which have any rate.
LDPC = [
    *((f"nr_ldpc(rate={rate})", 128) for rate in ("1/4", "1/2", "3/4", "7/8")),
    ("nr_ldpc(rate=1/2)", 1056),
    ("long_ldpc(rate=1/2)", 2000),
]


def cases() -> Iterator[tuple[str, int]]:
    for code in afec.codes():
        yield code, 223 if code.startswith(("rs", "ccsds_rs")) else 128
    yield from EXTRA
    yield from LDPC


def measured(row: dict[str, Any]) -> str:
    if row["ebn0_db"] is None:
        return f"over {row['ebn0_db_low']:.2f}"
    return f"{row['ebn0_db']:.2f} ± {max(row['ebn0_db_high'] - row['ebn0_db'], 0.01):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", help="measure only the codes that contain one")
    parser.add_argument("--workers", type=int, help="threads (one for each core)")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "v29p67 is catastrophic")

    print("| code | rate | distance | message bits | hard | liquid | soft | liquid |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for code, message_bytes in cases():
        if arguments.filters and not any(part in code for part in arguments.filters):
            continue
        errors = next((n for start, n in ERRORS.items() if code.startswith(start)), 200)
        hard, soft = studies.ber(
            code,
            errors=errors,
            message_bytes=message_bytes,
            sweep=studies.Sweep(arguments.workers),
        )["thresholds"]
        codec = afec.Codec(code)
        theirs = [f"{db:.2f}" if db else "" for db in LIQUID_DB.get(code, (None, None))]
        cells = [f"`{code}`", f"{codec.rate:.3f}", codec.distance or "", f"{8 * message_bytes:,}"]
        cells += [measured(hard), theirs[0], measured(soft), theirs[1]]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
