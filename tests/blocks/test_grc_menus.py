"""GNU Radio Companion offers the codes that the library has."""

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
    assert options == (names() if block.startswith("afec_convolutional_") else afec.codes())
