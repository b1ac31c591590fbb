"""Each name that a release's manual shows, or that a stored flowgraph holds, still resolves.

interface.txt lists them, one a line. Add to it when the manual shows a new one.
"""

import functools
import inspect
import re
from pathlib import Path

import pytest
import yaml

import gnuradio.afec.studies
from gnuradio import afec

from support import run_app

HERE = Path(__file__).parent
PINNED = (HERE / "interface.txt").read_text().splitlines()
FLAGS = [line.rsplit(" ", 1) for line in PINNED if line.startswith("afec_")]


def resolves(line):
    """Takes afec.name.member, or afec.name(keyword)."""
    path, _, keyword = line.rstrip(")").partition("(")
    *owners, name = path.split(".")
    owner = functools.reduce(lambda thing, part: getattr(thing, part, None), owners, gnuradio)
    if not hasattr(owner, name):
        return name in getattr(owner, "__dataclass_fields__", ())
    if not keyword:
        return True
    thing = getattr(owner, name)
    function = thing.__init__ if inspect.isclass(thing) else thing
    try:
        return keyword in inspect.signature(function).parameters
    except ValueError:  # a binding, whose signature is in its docstring
        return bool(re.search(rf"\b{keyword}: ", function.__doc__))


def test_python_names_and_keywords():
    assert not any(map(resolves, ["afec.Codec.gone", "afec.Codec(gone)", "afec.gone.encode"]))
    assert [line for line in PINNED if line.startswith("afec.") and not resolves(line)] == []


def test_codes_ladders_and_companions_blocks():
    names = {f"code {name}" for name in afec.codes()}
    names |= {f"ladder {name}" for name in afec.control.LADDERS}
    for path in (HERE.parents[1] / "grc").glob("*.block.yml"):
        block = yaml.safe_load(path.read_text())
        names |= {f"grc {block['id']} {each['id']}" for each in block.get("parameters", ())}
        for side in ("inputs", "outputs"):
            names |= {f"grc {block['id']} {side} {port.get('id')}" for port in block.get(side, ())}
    assert [line for line in PINNED if not line.startswith("afec") and line not in names] == []


@pytest.mark.parametrize("program", sorted({program for program, _ in FLAGS}))
def test_flags(program):
    offered = re.findall(r"--[\w-]+", run_app(*program.split(), "--help").stdout)
    # Of the radio's flags, the help lists the plain form, and says that each may name a side.
    offered += [f"--{side}{flag[1:]}" for side in ("rx", "tx") for flag in offered]
    assert [flag for owner, flag in FLAGS if owner == program and flag not in offered] == []
