"""Lists everything that a user's program may rely on, one fact a line.

To pin new names: tools/run python tests/support/interface.py
"""

import argparse
import ast
import dataclasses
import inspect
from pathlib import Path

import yaml

from gnuradio import afec
from gnuradio.afec import studies
from gnuradio.afec.cli import study
from gnuradio.afec.cli.air import rx, selftest, tx
from gnuradio.afec.cli.loopback import flags as loopback
from gnuradio.afec.cli.net import emulator, station

ROOT = Path(__file__).resolve().parents[2]
PINNED = ROOT / "tests" / "compatibility" / "interface.txt"


def stub_lines(nodes, prefix):
    """The extension modules, from the stubs that tests/install checks against them."""
    for node in nodes:
        name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
        if name.startswith("_") and name != "__init__":
            continue
        path = prefix if name == "__init__" else f"{prefix}.{name}"
        yield path
        if isinstance(node, ast.ClassDef):
            yield from stub_lines(node.body, path)
        elif isinstance(node, ast.FunctionDef):
            positional = [a.arg for a in node.args.args if a.arg != "self"]
            yield from (f"{path}({name}) at {i}" for i, name in enumerate(positional))
            yield from (f"{path}({a.arg})" for a in node.args.kwonlyargs)


def python_lines(thing, path):
    yield path
    if inspect.isfunction(thing) or inspect.isclass(thing):
        named = inspect.signature(thing).parameters.values()
        parameters = [p for p in named if p.name != "self" and not p.name.startswith("_")]
        for i, p in enumerate(parameters):
            if p.kind == p.POSITIONAL_OR_KEYWORD:
                yield f"{path}({p.name}) at {i}"
            elif p.kind == p.KEYWORD_ONLY:
                yield f"{path}({p.name})"
    if inspect.isclass(thing):
        fields = (
            [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        )
        for name in {*vars(thing), *fields}:
            if not name.startswith("_"):
                member = vars(thing).get(name)
                member = getattr(thing, name) if isinstance(member, classmethod) else member
                yield from python_lines(
                    member if inspect.isfunction(member) else None, f"{path}.{name}"
                )


def flag_lines(parser, program):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from flag_lines(subparser, f"{program} {name}")
        for flag in action.option_strings:
            yield f"{program} {flag}"
            yield from (f"{program} {flag} {choice}" for choice in action.choices or ())


def grc_lines(path):
    block = yaml.safe_load(path.read_text())
    yield f"grc {block['id']}"
    for parameter in block.get("parameters", ()):
        yield f"grc {block['id']} {parameter['id']}"
    for side in ("inputs", "outputs"):
        for port in block.get(side, ()):
            if port.get("domain") == "message":
                yield f"grc {block['id']} {side} {port['id']}"


def current():
    lines = {f"code {name}" for name in afec.codes()}
    lines |= {f"ladder {name}" for name in afec.control.LADDERS}
    for stub in (ROOT / "python" / "afec").glob("*.pyi"):
        lines.update(stub_lines(ast.parse(stub.read_text()).body, "afec"))
    for name, thing in vars(afec).items():
        if not name.startswith("_") and f"afec.{name}" not in lines and inspect.isclass(thing):
            lines.update(python_lines(thing, f"afec.{name}"))
    for package in (afec.control, afec.fades, afec.link, studies):
        prefix = package.__name__.removeprefix("gnuradio.")
        for name in package.__all__:
            thing = getattr(package, name)
            described = None if thing is getattr(afec, name, None) else thing
            lines.update(python_lines(described, f"{prefix}.{name}"))
    parsers = {
        "afec_emulator.py": emulator.parser(),
        "afec_loopback.py": loopback.parser(),
        "afec_net.py": station.parser(),
        "afec_rx.py": rx._parser(),
        "afec_selftest.py": selftest._parser(),
        "afec_study.py": study._parser(),
        "afec_tx.py": tx._parser(),
    }
    for program, parser in parsers.items():
        lines.update(flag_lines(parser, program))
    for path in (ROOT / "grc").glob("*.block.yml"):
        lines.update(grc_lines(path))
    return lines


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | current())))
