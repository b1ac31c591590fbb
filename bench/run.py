#!/usr/bin/env python3
"""Times gr-afec beside its peers and prints a Markdown table. Run it on an idle machine."""

import argparse
import importlib
import json
import os
import platform
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from measure import Row

from gnuradio import afec

HERE = Path(__file__).resolve().parent


def codec_rows(filters: list[str]) -> Iterator[Row]:
    build = Path(os.environ["AFEC_BUILD_DIR"])
    set_up = 'set -euo pipefail; source "$0"; set_up test'
    subprocess.run(["bash", "-c", set_up, HERE.parent / "tools" / "setup.sh"], check=True)
    command = [str(build / "bench" / "afec_bench"), *filters]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield from (Row(**json.loads(line)) for line in process.stdout or ())
    if process.returncode:
        raise SystemExit(f"the codec benchmark failed with status {process.returncode}")


def flowgraph_rows(filters: list[str]) -> Iterator[Row]:
    """Each file in flowgraphs/ has `rows(wanted)`, and asks `wanted(work)` before each row."""
    for path in sorted((HERE / "flowgraphs").glob("*.py")):
        module = importlib.import_module(f"flowgraphs.{path.stem}")
        yield from module.rows(lambda work: not filters or any(f in work for f in filters))


def cpu_name() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def print_row(row: Row) -> None:
    goal = row.goal
    if goal and row.scales_with_vectors and not afec.simd_target().startswith("avx3"):
        goal = max(goal / 2, 1)
    ratio = row.ours / row.theirs
    ours, theirs = (
        f"{speed / 1e6:,.{0 if speed >= 1e8 else 1 if speed >= 1e7 else 3}f} M{row.unit}/s"
        for speed in (row.ours, row.theirs)
    )
    verdict = "" if ratio >= goal else " **missed**"
    work = row.work
    if row.iterations:
        work += f" ({row.iterations:.1f} iterations, {row.edge_ns:.3f} ns an edge)"
    cells = (work, ours, row.peer, theirs, f"{ratio:.2f}", f"{goal:g}{verdict}" if goal else "")
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", help="run only the rows that contain one of these")
    filters = parser.parse_args().filters
    print(f"{cpu_name()}, vector target {afec.simd_target()}\n")
    print("| work | ours | peer | peer's | ratio | goal |\n|---|--:|---|--:|--:|--:|")
    for rows in (codec_rows, flowgraph_rows):
        for row in rows(filters):
            print_row(row)


if __name__ == "__main__":
    main()
