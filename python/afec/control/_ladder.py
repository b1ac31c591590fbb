"""The rungs that a link may use, and when."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from .._checks import did_you_mean, whole
from .._link import DEFAULT_FRAME_SYMBOLS
from .._text import aligned
from ._frame_rungs import frame_rung_name, frame_rungs
from ._ladder_text import LADDERS, ladder_entries
from ._rung import Rung, undominated


class Ladder:
    """Rungs from the strongest to the fastest.

    `rungs` are Rung values of any waveform, in any order. One that is no faster than a rung with
    a lower threshold would never be chosen, and is left out with a warning. `canonical` gives the
    sender's name for a rung, or raises ValueError; by default the sender knows only these.

    Text stands for rungs of our own waveform: a name from LADDERS, or rungs in a list or between
    commas. Each may carry its own threshold in dB, as in "qpsk:g2412@7.5".
    """

    def __init__(
        self,
        rungs: str | Iterable[str] | Iterable[Rung] = "default",
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        soft: bool = True,
        canonical: Callable[[str], str] | None = None,
    ) -> None:
        self.frame_symbols, self.soft = whole("frame_symbols", frame_symbols), soft
        listed: list[Any] = _entries(rungs) if isinstance(rungs, str) else list(rungs)
        if not 1 <= len(listed) <= 256:
            raise ValueError(f"a ladder needs from 1 to 256 rungs, not {len(listed)}")
        if isinstance(listed[0], str):
            listed = frame_rungs(listed, frame_symbols, soft)
            canonical = partial(frame_rung_name, frame_symbols=frame_symbols)
        self.canonical = canonical or partial(_one_of, [rung.name for rung in listed])
        self._rungs = tuple(undominated(listed, quietly=False))
        self.thresholds_db = tuple(rung.threshold_db for rung in self._rungs)

    def index(self, esn0_db: float) -> int:
        """The fastest rung whose threshold is met, or else the strongest."""
        return max(bisect_right(self.thresholds_db, esn0_db) - 1, 0)

    @property
    def codes(self) -> Sequence[str]:
        """The code strings, as a deframer takes them."""
        return list(dict.fromkeys(rung.code for rung in self if rung.code))

    def __len__(self) -> int:
        return len(self._rungs)

    def __getitem__(self, index: int) -> Rung:
        return self._rungs[index]

    def __iter__(self) -> Iterator[Rung]:
        return iter(self._rungs)

    def __repr__(self) -> str:
        rungs = ",".join(f"{rung.name}@{rung.threshold_db:.2f}" for rung in self)
        return f"Ladder({rungs!r}, {self.frame_symbols})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython and Jupyter show."""
        rows = [(r.name, f"{r.threshold_db:.2f}", f"{r.bits_per_symbol:.3f}") for r in self]
        printer.text(aligned([("rung", "threshold, dB", "bits a symbol"), *rows]))


def _entries(text: str) -> list[str]:
    if ":" not in text and text.strip().lower() not in LADDERS:
        raise ValueError(
            f"unknown ladder {text!r:.60}{did_you_mean(text, LADDERS)}; "
            f"name one of {', '.join(LADDERS)}, "
            "or list rungs such as bpsk:g2412,qpsk:h74"
        )
    return ladder_entries(text)


def _one_of(labels: list[str], rung: str) -> str:
    if rung not in labels:
        raise ValueError(f"{rung!r:.60} is not one of {', '.join(labels)}")
    return rung
