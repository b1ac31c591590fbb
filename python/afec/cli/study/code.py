"""A block code's matrices, weights, syndrome table and repairs, and one word traced through."""

import argparse
from typing import Any

from ... import studies
from ..._codes import LinearCode
from .matrix_file import read_matrix

INPUTS: tuple[str, ...] = ("generator", "parity", "check")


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
    matrix: dict[str, Any] = {name: read_matrix(path) for name, path in paths.items()}
    return studies.code(LinearCode(code, **matrix), **options)
