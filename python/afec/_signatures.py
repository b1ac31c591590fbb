"""Makes a wrong call into the extension modules fail as it would in Python.

pybind11 answers any mismatch with the whole C++ signature, and leaves the reader to find the fault.
"""

import functools
import inspect
import re
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any

from . import _channel, _codes, _coding, _link, _waveform
from ._checks import did_you_mean

#: What GNU Radio's own blocks call the same things.
_USUAL_NAMES = {
    "sps": "samples_per_symbol",
    "samp_rate": "sample_rate",
    "alpha": "rolloff",
    "excess_bw": "rolloff",
    "snr": "esn0_db",
    "snr_db": "esn0_db",
    "modcod": "rung",
}
#: In the signature that pybind11 writes as a docstring's first line: a name, type and default.
_PARAMETER = re.compile(r"(?:^|, )(?:(\*), )?(\w+): (.*?)( = .*?)?(?=, \w+: |, \*|$)")


def check_keywords(caller: str, given: Iterable[str], *takers: Callable[..., Any]) -> None:
    """For a class that passes its further keywords on: refuses those that no taker has."""
    known = [name for taker in takers for name in _names(taker)]
    for name in given:
        if name not in known:
            raise TypeError(_unknown(caller, name, known))


def _unknown(caller: str, name: str, known: list[str]) -> str:
    guess = did_you_mean(_USUAL_NAMES.get(name, name), known)
    return f"{caller}() has no argument {name!r}{guess}; it takes {', '.join(dict.fromkeys(known))}"


def _bound_parameters(function: Any) -> list[tuple[str, str, str, str]]:
    found = re.match(r"\w+\((.*)\) -> ", function.__doc__ or "")
    return _PARAMETER.findall(found[1]) if found else []


def _names(taker: Any) -> list[str]:
    function = taker.__init__ if inspect.isclass(taker) else taker
    names = [name for _, name, _, _ in _bound_parameters(function)] or [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind != parameter.VAR_KEYWORD
    ]
    return [name for name in names if name != "self"]


def _fault(caller: str, function: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    parameters = _bound_parameters(function)
    names, known = [name for _, name, _, _ in parameters], _names(function)
    for name in keywords:
        if name not in known:
            return _unknown(caller, name, known)
    positional = next((i for i, (star, *_) in enumerate(parameters) if star), len(names))
    if len(args) > positional:
        by_name = f"; give {', '.join(names[positional:])} by name" * (positional < len(names))
        most = positional - ("self" in names)
        return f"{caller}() takes at most {most} positional argument{'s' * (most != 1)}{by_name}"
    if twice := [name for name in names[: len(args)] if name in keywords]:
        return f"{caller}() was given {twice[0]!r} twice"
    given = dict(zip(names, args, strict=False)) | keywords
    for _, name, _, default in parameters:
        if name not in given and not default:
            return f"{caller}() needs the argument {name!r}"
    typed = [(name, kind) for _, name, kind, _ in parameters if name in given and name != "self"]
    wrong = [(name, kind) for name, kind in typed if not _fits(given[name], kind)]
    # What is left is out of its C++ type's range, or of a class that is not checked here.
    faults = (
        f"{name} must be {kind.rpartition('.')[2]}, not {given[name]!r:.40}" for name, kind in wrong
    )
    values = ", ".join(f"{name}={given[name]!r:.40}" for name, _ in typed)
    return (
        f"{caller}(): {next(faults, f'a value is of the wrong type or out of range in {values}')}"
    )


def _fits(value: Any, kind: str) -> bool:
    if kind == "int":
        return hasattr(value, "__index__")
    if kind == "float":
        return hasattr(value, "__float__")
    if kind in ("str", "bool"):
        return isinstance(value, str | bytes) == (kind == "str")
    if kind.lower().startswith("list["):
        return not isinstance(value, str)
    return not kind.startswith("gnuradio.") or type(value).__name__ == kind.rpartition(".")[2]


def _explaining(caller: str, function: Any) -> Any:
    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        try:
            return function(*args, **keywords)
        except TypeError as error:
            if not re.match(r"\w+\(\): incompatible \w+ arguments", str(error)):
                raise
        raise TypeError(_fault(caller, function, args, keywords))

    return call


def _explain_wrong_calls(*modules: ModuleType) -> None:
    """Wraps each public function, constructor and method that has arguments of its own."""
    for module in modules:
        owners: list[Any] = [module, *filter(inspect.isclass, vars(module).values())]
        for owner in owners:
            prefix = "" if owner is module else f"{owner.__name__}."
            for name, member in list(vars(owner).items()):
                is_public = name == "__init__" or not name.startswith("_")
                is_own = inspect.isroutine(member) and not isinstance(member, staticmethod)
                if is_public and is_own and {p[1] for p in _bound_parameters(member)} - {"self"}:
                    wrapper = _explaining((prefix + name).removesuffix(".__init__"), member)
                    wrapper.__qualname__ = prefix + name  # pickle finds it by this
                    setattr(owner, name, wrapper)


_explain_wrong_calls(_channel, _codes, _coding, _link, _waveform)
