#!/usr/bin/env python3
"""Rewrites the menus of codes, modulations and ladders in grc/ from the library's own lists.

The Fading Source takes its models, and their parameters, from the Fading Channel.
"""

import json
import re
import textwrap
import warnings
from pathlib import Path

from gnuradio import afec

FOLDER = Path(__file__).resolve().parents[1] / "grc"
#: A menu can be typed into, so a few rates are enough to show the form.
LDPC_CODES = [f"nr_ldpc(rate={rate})" for rate in ("1/5", "1/3", "1/2", "2/3", "3/4", "7/8")] + [
    f"long_ldpc(rate={rate})" for rate in ("1/2", "3/4")
]
STANDARD_CODES = [
    *("dvbs2(rate=1/2)", "dvbs2(rate=3/4,frame=short)", "ccsds_ldpc(rate=1/2,k=1024)"),
    *("ccsds_ldpc(rate=7/8)", "ccsds_turbo(rate=1/4,k=1784)", "bch(n=63,k=16)"),
]
MENU = re.compile(r"(^- id: (code|modulation|ladder)\n(?:  .*\n)*?)  options: \[[^]]*]", re.M)
MODELS = re.compile(r"^-   id: model\n.*?(?=^-   id: sample_rate\n)", re.M | re.S)


def is_convolutional(code: str) -> bool:
    try:
        afec.convolutional_encoder(code)
    except ValueError:
        return False
    return True


def choices(block: str, parameter: str) -> list[str]:
    if parameter != "code":
        return afec.modulations() if parameter == "modulation" else list(afec.control.LADDERS)
    if block.startswith("afec_convolutional_"):
        return list(filter(is_convolutional, afec.codes()))
    # A standard's word may be longer than a frame of our link.
    is_coding_block = "coder" in block
    return afec.codes() + LDPC_CODES + (STANDARD_CODES if is_coding_block else [])


def with_menus(path: Path) -> str:
    def menu(found: re.Match[str]) -> str:
        names = [json.dumps(name) if "(" in name else name for name in choices(path.name, found[2])]
        line = f"  options: [{', '.join(names)}]"
        return found[1] + textwrap.fill(line, 98, subsequent_indent="    ", break_on_hyphens=False)

    text = path.read_text()
    if path.name == "afec_fading_source.block.yml":
        [models] = MODELS.findall((FOLDER / "afec_fading_channel.block.yml").read_text())
        text = MODELS.sub(lambda _: models, text)
    with warnings.catch_warnings(action="ignore"):  # of the catastrophic code
        return MENU.sub(menu, text)


if __name__ == "__main__":
    for definition in FOLDER.glob("*.block.yml"):
        definition.write_text(with_menus(definition))
