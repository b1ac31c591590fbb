"""The picture of a study of error rates."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._report import Row, label, legend_below, short_exponents
from ._theory import channel_ber, theory_of
from ._trials import Link

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Curves = list[tuple[Link, list[Row]]]


def draw(
    curves: _Curves, thresholds: list[Row], target_ber: float, axis: str, figure: "Figure"
) -> None:
    first = curves[0][0]
    channel = {"awgn": "AWGN", "rayleigh": "Rayleigh fading", "bsc": "a binary symmetric channel"}
    signal = f"{first.modulation.upper()} over {channel[first.channel]}"
    figure.suptitle(f"{signal}, {8 * first.message_bytes:,}-bit messages")
    bits, frames = figure.subplots(1, 2)
    names = list(dict.fromkeys(link.code for link, _ in curves))
    frame_axis = "channel_ber" if axis == "channel_ber" else "esn0_db"
    drawn, has_bounds = set(), False
    for (link, rows), threshold in zip(curves, thresholds, strict=True):
        # With no code, hard and soft decisions are one curve.
        if (identity := (link.code, link.soft and link.code != "none")) in drawn:
            continue
        drawn.add(identity)
        name = "uncoded" if link.code == "none" else f"{label(link.code)} {rows[0]['decisions']}"
        index = names.index(link.code)
        style = {"color": f"C{index % 10}", "marker": "osD^p<h"[index % 7], "markersize": 4}
        style |= {} if link.soft else {"markerfacecolor": "white", "linestyle": "--"}
        if threshold["esn0_db"] is not None:
            x = _on_axis(link, axis, threshold["esn0_db"])
            bits.plot(x, target_ber, "|", color=style["color"], markersize=11, markeredgewidth=1.5)
            name += f": {x:.2g}" if axis == "channel_ber" else f": {x:z.1f} dB"
        _draw_rates(frames, rows, frame_axis, "fer", style, name)
        theory = _theory(link, rows, axis)
        if rows[0]["theory"] == "exact":  # it is the curve, and the points lie on it
            bits.plot(*theory, lw=1, **style | {"marker": ""})
            style["linestyle"] = ""
        else:  # a bound says little above 1%
            tight = theory[:, theory[1] < 1e-2]
            bits.plot(*tight, ":", lw=1, color=style["color"])
            has_bounds |= tight.size > 0
        _draw_rates(bits, rows, axis, "ber", style)

    measure = {"ebn0_db": "Eb/N0", "esn0_db": "Es/N0", "channel_ber": "crossover probability"}
    target = short_exponents(f"BER {target_ber:.3g}")
    bits.axhline(target_ber, color="0.3", lw=0.7, label=f"{target}, with each threshold marked")
    if has_bounds:
        bits.plot([], [], ":", color="grey", label="theory: bound or approximation")
    if any(not row["ber"] for _, rows in curves for row in rows):
        bits.plot([], [], "v", color="grey", label="upper bound: no errors seen")
    legend_below(bits, 1)
    columns = 1 + len(drawn) // 22
    title = f"{measure[axis]} at {target}"
    frames.legend(loc="upper left", bbox_to_anchor=(1.01, 1), ncols=columns, title=title)
    longest = max(map(len, frames.get_legend_handles_labels()[1]))
    figure.set_figwidth(8.5 + columns * (0.6 + 0.07 * longest))
    bits.set(xlabel=f"{measure[axis]} (dB)", ylabel="bit error rate")
    frames.set(xlabel="Es/N0 (dB)", ylabel="frame error rate")
    for plot in (bits, frames):
        plot.set_yscale("log")
        if axis == "channel_ber":
            plot.set(xlabel=measure[axis], xscale="log")
            plot.invert_xaxis()
    least = min(row["ber_low"] or row["ber_high"] for _, rows in curves for row in rows)
    bits.set_ylim(min(least, target_ber) / 3, 1)


def _on_axis(link: Link, axis: str, esn0_db: float) -> float:
    if axis == "channel_ber":
        return channel_ber(link.channel, esn0_db, link.modulation)
    return esn0_db - (axis == "ebn0_db") * link.rate_db


def _theory(link: Link, rows: list[Row], axis: str) -> NDArray[np.float64]:
    """Its x and its BER, as two rows, which are empty if the code has no theory."""
    theory = theory_of(link)
    levels_db = np.linspace(rows[0]["esn0_db"], rows[-1]["esn0_db"], 60)
    points = [(_on_axis(link, axis, db), theory.ber(db)) for db in levels_db] if theory else []
    return np.reshape(points, (-1, 2)).T


def _draw_rates(
    plot: Any, rows: list[Row], axis: str, key: str, style: dict[str, Any], name: str | None = None
) -> None:
    x, y, low, high = np.array(
        [[r[k] for k in (axis, key, f"{key}_low", f"{key}_high")] for r in rows]
    ).T
    seen = y > 0
    plot.plot(x[seen], y[seen], lw=1, label=name, **style)
    plot.vlines(x[seen], low[seen], high[seen], color=style["color"], lw=1)
    plot.plot(x[~seen], high[~seen], **style | {"marker": "v", "markersize": 6, "linestyle": ""})
