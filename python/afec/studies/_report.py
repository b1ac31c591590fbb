"""What a study returns: tables, settings and a plot, in each of their output forms."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._text import aligned, filled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row = dict[str, Any]
#: A printed column's heading, and its cell: a format string of the row's keys, or a function.
Column = tuple[str, str | Callable[[Row], str]]

_MOST_PRINTED_ROWS = 200


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]
    printed: Sequence[Column]
    #: If given, neighbouring rows for which this is equal are printed under it as a subheading.
    group: Callable[[Row], str] = lambda _: ""

    def text(self) -> str:
        shown = self.rows if len(self.rows) <= _MOST_PRINTED_ROWS else self.rows[:32]
        lines = [[heading for heading, _ in self.printed]]
        for subheading, rows in itertools.groupby(shown, self.group):
            lines += [[subheading]] * bool(subheading)
            lines += [[_cell(row, form) for _, form in self.printed] for row in rows]
        parts = [filled(self.title), aligned(lines)]
        if len(shown) < len(self.rows):
            parts.append(f"... and {len(self.rows) - len(shown)} more rows, in the JSON")
        return "\n".join(parts)


@dataclass(frozen=True, repr=False)
class Report:
    """A study's result. `report["name"]` is an entry of document(), such as a table's rows."""

    study: str
    settings: Mapping[str, Any]
    _tables: Mapping[str, Table]
    _draw: Callable[["Figure"], None]
    #: Results that are no table. They stand at the top level of the document.
    _summary: Mapping[str, Any] = field(default_factory=dict)
    #: Text that is printed before the tables.
    _preface: str = ""

    def __getitem__(self, name: str) -> Any:
        return self.document()[name]

    def __repr__(self) -> str:
        parts = [filled(self._preface), *(table.text() for table in self._tables.values())]
        return "\n\n".join(filter(None, parts))

    def document(self) -> dict[str, Any]:
        """Everything, as plain values for JSON."""
        head = {"format": "gr-afec-study", "version": 1, "study": self.study}
        tables = {name: table.rows for name, table in self._tables.items()}
        return {**head, "settings": dict(self.settings), **self._summary, **tables}

    def csv(self, table: str | None = None) -> str:
        """One table, by default the first."""
        rows = self._tables[table or next(iter(self._tables))].rows
        text = io.StringIO()
        writer = csv.DictWriter(text, rows[0] if rows else (), lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
        return text.getvalue()

    def figure(self) -> "Figure":
        """A new Matplotlib figure, which needs no display."""
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        style = {"axes.grid": True, "grid.alpha": 0.3, "axes.axisbelow": True}
        with rc_context(style | {"legend.fontsize": "small"}):
            figure = Figure(figsize=(10, 5), dpi=120, layout="constrained")
            self._draw(figure)
        return figure


def bounded(key: str, value: float | None, low: float | None, high: float | None) -> Row:
    """A figure and its interval, as `interval` prints them."""
    return {key: value, f"{key}_low": low, f"{key}_high": high}


def interval(key: str, form: str) -> Callable[[Row], str]:
    """Prints `key` with the interval from `key`_low to `key`_high, or the bound that is known."""

    def cell(row: Row) -> str:
        value, low, high = row[key], row[f"{key}_low"], row[f"{key}_high"]
        if value is None or (value == 0 and low == 0 and high):
            if low and high is not None:
                return f"{low:{form}} to {high:{form}}"
            return f"< {high:{form}}" if high is not None else f"> {low:{form}}" if low else "-"
        if high is None or low == high:
            return f"{value:{form}}"
        return f"{value:{form}} [{low:{form}}, {high:{form}}]"

    return lambda row: short_exponents(cell(row))


def short_exponents(text: str) -> str:
    """1.2e-05 as 1.2e-5."""
    return re.sub(r"(?<=\de)(?:\+|(-))0?", r"\1", text)


def legend_below(axes: "Axes", columns: int = 2) -> None:
    """Under the axis's label, where it covers nothing."""
    from matplotlib.transforms import offset_copy

    under = offset_copy(axes.transAxes, axes.figure, y=-34, units="points")
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    axes.legend(**place, ncols=columns, frameon=False)


def label(text: str) -> str:
    """A user's text for a plot: short, and never read as mathematics."""
    return (text if len(text) <= 40 else text[:37] + "...").replace("$", r"\$")


def _cell(row: Row, form: str | Callable[[Row], str]) -> str:
    if callable(form):
        return form(row)
    try:
        return form.format_map({key: value for key, value in row.items() if value is not None})
    except KeyError:
        return "-"


def _inert(value: Any) -> Any:
    """Keeps a spreadsheet from running text as a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value
