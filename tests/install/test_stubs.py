"""The hand-written stubs against the extension modules.

mypy's stubtest cannot see the parameters of pybind11's functions, so these tests read them from
the signatures that pybind11 writes into docstrings.
"""

import ast
import importlib
import inspect
import re

import pytest

from support import ROOT

PACKAGE = ROOT / "python/afec"
MODULES = sorted(f"_{main.parent.name}" for main in PACKAGE.glob("bindings/*/module.cc"))
ATTRIBUTE, CLASS = "attribute", "class"


def is_public(name):
    return not name.rpartition(".")[2].startswith("_") or name.endswith(".__init__")


def parameters(function):
    """Names in order, with = after those that have defaults and * before keyword-only ones."""
    given = function.args
    positional = [argument.arg for argument in given.posonlyargs + given.args]
    required = len(positional) - len(given.defaults)
    names = [name + "=" * (index >= required) for index, name in enumerate(positional)]
    for argument, default in zip(given.kwonlyargs, given.kw_defaults, strict=True):
        names.append(f"*{argument.arg}{'=' * (default is not None)}")
    return tuple(name for name in names if name != "self")


def members(node, classes):
    """A class's body, with what it has from private bases, which exist only in the stub."""
    own = {getattr(item, "name", None) for item in node.body} - {None}
    for base in map(ast.unparse, node.bases):
        if base in classes and not is_public(base):
            inherited = members(classes[base], classes)
            yield from (item for item in inherited if getattr(item, "name", None) not in own)
    yield from node.body


def declared(body, prefix=""):
    """Yields (name, kind or parameters) for what a stub declares."""
    classes = {node.name: node for node in body if isinstance(node, ast.ClassDef)}
    for node in body:
        if isinstance(node, ast.ClassDef) and is_public(node.name):
            yield prefix + node.name, CLASS
            yield from declared(list(members(node, classes)), f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            is_property = any(
                re.search("property|setter", ast.unparse(d)) for d in node.decorator_list
            )
            yield prefix + node.name, ATTRIBUTE if is_property else parameters(node)
        elif isinstance(node, ast.AnnAssign):
            yield prefix + node.target.id, ATTRIBUTE


def bound_parameters(name, docstring):
    for text in re.findall(rf"^(?:\d+\. )?{name}\((.*)\) -> ", docstring, re.MULTILINE):
        if text != "*args, **kwargs":
            plain = re.sub(r"(?:^|(?<=, ))(\w+): .*?( =.*?)?(?=, \w+: |, \*|$)", shorten, text)
            yield parameters(ast.parse(f"def f({plain}): ...").body[0])


def shorten(parameter):
    return parameter[1] + ("=0" if parameter[2] else "")


def bound(owner, prefix=""):
    """Yields the same for what a module or class holds."""
    for name in filter(lambda name: is_public(prefix + name), vars(owner)):
        value = getattr(owner, name)
        if inspect.isclass(value):
            yield prefix + name, CLASS
            yield from bound(value, f"{prefix}{name}.")
        elif inspect.isroutine(value):
            for signature in bound_parameters(name, value.__doc__):
                yield prefix + name, signature
        else:
            yield prefix + name, ATTRIBUTE


@pytest.mark.parametrize("name", MODULES)
def test_a_stub_declares_the_names_and_parameters_that_its_module_binds(name):
    stub = ast.parse((PACKAGE / f"{name}.pyi").read_text())
    in_stub = {entry for entry in declared(stub.body) if is_public(entry[0])}
    in_module = set(bound(importlib.import_module(f"gnuradio.afec.{name}")))
    assert in_stub == in_module
