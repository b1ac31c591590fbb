"""GNU Radio Companion offers the codes that the library has."""

import runpy

import pytest
import yaml

from gnuradio import afec

from support import ROOT
from support.convolutional import names

MENUS = [
    pytest.param(block["id"], parameter["options"], id=f"{block['id']}.{parameter['id']}")
    for block in (yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*.block.yml")))
    for parameter in block.get("parameters", [])
    if parameter["id"] == "code"
    or {"h74", "v27", "g2412"} & set(map(str, parameter.get("options", [])))
]


def test_the_menus_are_found():
    assert len(MENUS) >= 8


@pytest.mark.parametrize(("block", "options"), MENUS)
def test_a_menu_lists_the_codes_in_order(block, options):
    if block.startswith("afec_convolutional_"):
        assert options == names()
    else:
        assert options[: len(afec.codes())] == afec.codes()
        assert {"nr_ldpc(rate=1/2)", "long_ldpc(rate=3/4)"} <= set(options)


@pytest.mark.parametrize("path", sorted(ROOT.glob("grc/*.block.yml")), ids=lambda path: path.name)
def test_the_menus_are_as_generated(path):
    with_menus = runpy.run_path(ROOT / "tools" / "menus.py")["with_menus"]
    assert path.read_text() == with_menus(path), "run tools/run tools/menus.py"
