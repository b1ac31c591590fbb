"""A block code's matrices, weights, syndrome table and repairs, and one word traced through."""

import argparse
import re
from typing import Any

from ... import studies
from ..._codes import LinearCode
from ..._reading import input_name, read_start

INPUTS: tuple[str, ...] = ("generator", "parity", "check")
_MAX_BYTES = 1 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", nargs="?", default=None, help="a code string, such as h74")
    matrix = parser.add_argument_group("or a matrix: a text file of 0 and 1, a row a line")
    for name, text in zip(INPUTS, ("G", "P, where G = [P | I]", "H"), strict=True):
        matrix.add_argument(f"--{name}", metavar="FILE", help=text)
    parser.add_argument("--message", metavar="BITS", help="the message to trace (random)")
    parser.add_argument(
        "--flips", type=places, metavar="N,...", help="the bits to invert, from 0 (random)"
    )


def places(text: str) -> list[int]:
    return [int(place) for place in text.split(",") if place]


def run(options: dict[str, Any]) -> studies.Report:
    code = options.pop("code")
    paths = {name: options.pop(name) for name in INPUTS if name in options}
    if len(paths) + (code is not None) != 1:
        raise ValueError("give one code, such as h74, or one of --generator, --parity and --check")
    matrix: dict[str, Any] = {name: _read_matrix(path) for name, path in paths.items()}
    return studies.code(LinearCode(code, **matrix), **options)


def _read_matrix(path: str) -> list[list[int]]:
    """Rows of bits, with or without separators, brackets and # comments."""
    data, path = read_start(path, _MAX_BYTES + 1), input_name(path)
    if len(data) > _MAX_BYTES:
        raise ValueError(f"{path} is over the limit of 1 MiB for a matrix")
    is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    rows: list[list[int]] = []
    lines = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").splitlines()
    for number, line in enumerate(lines, 1):
        # NumPy saves a bit as 1.000000000000000000e+00.
        bits = re.sub(r"#.*|\.0*(e\+0+)?(?!\d)|[\s,;\"\[\]]", "", line)
        if set(bits) - {"0", "1"}:
            raise ValueError(f"{path}, line {number}: {line[:40]!r} is not a row of 0 and 1")
        if bits and rows and len(bits) != len(rows[0]):
            raise ValueError(
                f"{path}, line {number}: {len(bits)} bits after rows of {len(rows[0])}"
            )
        rows += [list(map(int, bits))] if bits else []
    if not rows:
        raise ValueError(f"{path} holds no matrix; write a row of 0 and 1 on each line")
    return rows
