"""Imports and includes point one way, as docs/architecture.md lays out."""

import ast
import re

import pytest

from support import ROOT

PYTHON_MAY_USE = {
    "fades": set(),
    "control": {"fades"},
    "link": {"fades", "control"},
    "studies": {"fades", "control"},
    "cli": {"fades", "control", "link", "studies"},
}
CXX_MAY_USE = {"codes": set(), "channel": {"codes"}, "phy": {"codes"}, "link": {"codes", "phy"}}


def packages_imported_by(path):
    here = path.relative_to(ROOT / "python" / "afec").parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            base = here[: len(here) - node.level + 1] if node.level else ()
            module = (node.module or "").removeprefix("gnuradio.afec").split(".")
            for alias in node.names:
                yield next(part for part in (*base, *module, alias.name) if part)


@pytest.mark.parametrize("package", PYTHON_MAY_USE)
def test_python_packages(package):
    paths = list((ROOT / "python" / "afec" / package).rglob("*.py"))
    used = {name for path in paths for name in packages_imported_by(path)}
    assert package in used
    assert used & set(PYTHON_MAY_USE) <= PYTHON_MAY_USE[package] | {package}


@pytest.mark.parametrize("room", CXX_MAY_USE)
def test_cxx_rooms(room):
    text = "".join(p.read_text() for p in (ROOT / "lib" / room).rglob("*") if p.is_file())
    assert set(re.findall(r'#include "(\w+)/', text)) - CXX_MAY_USE[room] == {room}
    assert not re.findall(r"#include <(?:gnuradio/(?!afec/)|pmt/)", text)
