"""A plan in words, tables and a plot."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...control import Rung
from .._report import Column, Row, Table, label, legend_below
from ._model import LinkModel
from ._search import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MINUTES_A_YEAR = 365.25 * 24 * 60


def percent(availability: float) -> str:
    return f"{100 * availability:.9g}%"


def _achieved(availability: float) -> str:
    """To three digits of the time that is lost."""
    if (lost := 1 - availability) < 1e-8:
        return "over 99.999999%"
    decimals = max(int(-np.floor(np.log10(lost))), 1)
    minutes = lost * _MINUTES_A_YEAR
    time = f"{minutes:.1f} min" if minutes < 120 else f"{minutes / 60:,.1f} h"
    return f"{100 * availability:.{decimals}f}% (down {time} a year)"


def verdict(summary: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    target, fixed, storm = percent(settings["availability"]), summary["fixed"], summary["storm"]
    lines = []
    if not summary["meets_target"]:
        least_db = summary["least_esn0_db"]
        needed = "over 300" if least_db is None else f"{least_db:.2f}"
        lines += [
            f"No candidate reaches {target} from {settings['esn0_db']:g} dB. The best possible is "
            f"{_achieved(summary['best_availability'])}, and the plan below is for that. "
            f"{target} needs a clear-sky Es/N0 of {needed} dB.",
            "",
        ]
    gain = summary["goodput"] / fixed["goodput"] if fixed["goodput"] > 1e-6 else 1
    kbit_per_s = summary["goodput"] * settings["symbol_rate"] / 1e3
    lines += [
        f"Plan for {settings['esn0_db']:g} dB in clear sky, a delay of {settings['delay_s']:g} s "
        f"and a target of {target}",
        f"  margin        {summary['margin_db']:.2f} dB",
        f"  availability  {_achieved(summary['availability'])}",
        f"  goodput       {summary['goodput']:.4f} bits a symbol ({kbit_per_s:,.0f} kbit/s),",
        f"                {gain:.2f} times the best fixed rung's",
        f"  best fixed    {fixed['rung']}: {fixed['goodput']:.4f} bits a symbol,",
        f"                {_achieved(fixed['availability'])}",
        f"  in a storm    {storm['goodput']:.4f} bits a symbol "
        f"({storm['depth_db']:g} dB deep, {storm['duration_s']:g} s, seed {storm['seed']})",
        *(f"Note: {note}" for note in summary["notes"]),
    ]
    return "\n".join(lines)


def rung_table(rows: list[Row]) -> Table:
    columns: list[Column] = [
        ("rung", "{rung}"),
        ("bits a symbol", "{bits_per_symbol:.3f}"),
        ("kbit/s", "{kbit_per_s:,.0f}"),
        ("threshold", "{threshold_db:.2f}"),
        ("left below", "{down_db:.2f}"),
        ("taken above", "{up_db:.2f}"),
        ("of the year", "{share:.4%}"),
    ]
    return Table("The ladder (Es/N0 in dB)", rows, columns)


def margin_table(rows: list[Row]) -> Table:
    columns: list[Column] = [
        ("availability", lambda row: percent(row["availability"]) + " *" * row["extrapolated"]),
        ("fade", "{fade_db:.1f}"),
        ("least Es/N0", "{least_esn0_db:.2f}"),
        *((f"{s:g} s", f"{{margins_db[{i}]:.2f}}") for i, s in enumerate(rows[0]["delays_s"])),
    ]
    star = "; * lies beyond the rain statistics" * any(row["extrapolated"] for row in rows)
    return Table(f"The margin needed at each delay (dB{star})", rows, columns)


def draw(
    model: LinkModel,
    chosen: Choice,
    fixed: Rung,
    target: float,
    margins: list[Row],
    figure: "Figure",
) -> None:
    figure.set_size_inches(12, 5)
    rain, ladder, margin = figure.subplots(1, 3, width_ratios=(3, 4, 3))
    deepest_db = max(model.loop.esn0_db - chosen.ladder[0].threshold_db, 1)
    widest_db = 1.15 * max(deepest_db, model.weather.exceeded_db(1 - target))
    _draw_rain(rain, model, target, deepest_db, widest_db)
    _draw_ladder(ladder, model, chosen, fixed, deepest_db)
    for row in margins:
        style = "o--" if row["extrapolated"] else "o-"
        margin.plot(row["delays_s"], row["margins_db"], style, label=percent(row["availability"]))
    margin.plot(model.loop.delay_s, chosen.margin_db, "k*", markersize=13, label="this plan")
    margin.set(xlabel="loop delay (s)", ylabel="margin (dB)", title="Margin needed", ylim=(0, None))
    legend_below(margin, 3)


def _draw_rain(
    axes: "Axes", model: LinkModel, target: float, deepest_db: float, widest_db: float
) -> None:
    site = model.weather.dynamics.site
    depth_db = np.linspace(widest_db / 1000, widest_db, 400)
    share = site.percent_exceeding(depth_db)
    known = (depth_db >= site.attenuation_db[0]) & (depth_db <= site.attenuation_db[-1])
    axes.semilogy(depth_db, np.where(known, share, np.nan), "C0", label="rain statistics")
    axes.semilogy(depth_db, np.where(known, np.nan, share), "C0:", label="their extension")
    axes.axhline(
        100 * (1 - target),
        color="C3",
        linestyle="--",
        label=f"outage allowed: {100 * (1 - target):.3g}%",
    )
    axes.axvline(
        deepest_db, color="C2", linestyle="-.", label=f"lowest rung lost: {deepest_db:.1f} dB"
    )
    axes.set(xlabel="attenuation (dB)", ylabel="time exceeded (%)", title="Rain")
    axes.set(xlim=(0, widest_db), ylim=(max(min(share[-1], 100 * (1 - target)) / 3, 1e-9), 100))
    legend_below(axes)


def _short(rung: Rung) -> str:
    return label(re.sub(r":long_ldpc\(rate=([\d/]+)\)$", r" \1", rung.name))


def _draw_ladder(
    axes: "Axes", model: LinkModel, chosen: Choice, fixed: Rung, deepest_db: float
) -> None:
    depth_db, ladder = model.weather.attenuation_db, chosen.ladder
    goodput = np.sum(model.in_use(ladder, chosen.margin_db) * model.delivered(ladder), axis=0)
    axes.plot(depth_db, goodput, label="this plan")
    if len(ladder) > 1 or ladder[0].name != fixed.name:
        steady = fixed.bits_per_symbol * (1 - fixed.curve.loss(model.true_db))
        # Only where it differs from the plan, which often ends on the same rung.
        differs = np.abs(steady - goodput) > 2e-3 * fixed.bits_per_symbol
        axes.plot(depth_db, np.where(differs, steady, np.nan), "--", label=f"fixed {_short(fixed)}")
    highest = ladder[-1].bits_per_symbol
    line = min(0.06, 1 / len(ladder)) * highest
    height = highest + 2 * line
    # Labels stand in a column beside the curve, each joined to its rung's threshold.
    for below, rung in reversed(list(enumerate(ladder))):
        corner = (max(model.loop.esn0_db - rung.threshold_db, 0), rung.bits_per_symbol)
        height = max(min(rung.bits_per_symbol, height - line), (below + 0.5) * line)
        axes.plot(*corner, "k.", markersize=4)
        axes.annotate(
            f"{_short(rung)}, {rung.threshold_db:.1f} dB",
            corner,
            (1.12 * deepest_db, height),
            size="small" if len(ladder) <= 16 else "xx-small",
            va="center",
            arrowprops={"arrowstyle": "-", "color": "0.6", "ls": ":", "relpos": (0, 0.5)},
        )
    axes.plot([], [], "k.", markersize=4, label="threshold, named by its Es/N0")
    axes.set(xlabel="attenuation (dB)", ylabel="goodput (bits a symbol)", title="Ladder")
    axes.set(xlim=(0, 2.1 * deepest_db), ylim=(0, 1.12 * highest))
    legend_below(axes)
