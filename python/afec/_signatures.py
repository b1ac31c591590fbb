"""Names a wrong keyword, for classes that pass their further keywords on."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any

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


def check_keywords(caller: str, given: Iterable[str], *takers: Callable[..., Any]) -> None:
    """Refuses the keywords that no taker has."""
    known = list(dict.fromkeys(n for taker in takers for n in _names(taker) if n != "self"))
    for name in given:
        if name not in known:
            guess = did_you_mean(_USUAL_NAMES.get(name, name), known)
            raise TypeError(
                f"{caller}() has no argument {name!r}{guess}; it takes {', '.join(known)}"
            )


def _names(taker: Any) -> list[str]:
    function = taker.__init__ if inspect.isclass(taker) else taker
    if not inspect.isfunction(function):  # pybind11's signature is its docstring's first line
        return re.findall(r"(\w+): ", str(function.__doc__).partition("\n")[0])
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.kind != p.VAR_KEYWORD]
