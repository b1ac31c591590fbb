"""The subcommand `code`."""

import argparse
from typing import Any

from ... import studies
from ..._codes import LinearCode
from .matrix_file import read_matrix

MATRICES = ("generator", "parity", "check")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """A block code's matrices, weights, syndrome table and repairs, and one word traced through."""
    parser.set_defaults(run=_run)
    parser.add_argument("code", nargs="?", default=None, help="a code string, such as h74")
    matrix = parser.add_argument_group("or a matrix: a text file of 0 and 1, a row a line")
    for name, text in zip(MATRICES, ("G", "P, where G = [P | I]", "H"), strict=True):
        matrix.add_argument(f"--{name}", metavar="FILE", help=text)
    parser.add_argument("--message", metavar="BITS", help="the message to trace (random)")
    parser.add_argument(
        "--flips", type=places, metavar="N,...", help="the bits to invert, from 0 (random)"
    )


def places(text: str) -> list[int]:
    return [int(place) for place in text.split(",") if place]


def _run(code: str | None, **options: Any) -> studies.Report:
    paths = {name: options.pop(name) for name in MATRICES if name in options}
    if len(paths) + (code is not None) != 1:
        raise ValueError("give one code, such as h74, or one of --generator, --parity and --check")
    matrix: dict[str, Any] = {name: read_matrix(path) for name, path in paths.items()}
    return studies.code(LinearCode(code, **matrix), **options)
