"""The picture of a run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...link import Loopback, Outcome, Timeline
from ...link.simulation._scenario import latency_s, loop_delay_s

_MEAN_POINTS = 240
_MOST_NAMED_RUNGS = 16
_LONGEST_LABEL = 32
#: The runs must stay apart in grey print too.
_STYLES = ("-", "--", "-.", ":")


def draw(scenario: Loopback, outcomes: Mapping[str, Outcome]) -> Figure:
    line = outcomes[scenario.mode].timeline
    predicts = bool(np.isfinite(line.predicted_esn0_db).any())
    waits = scenario.reliable or latency_s(scenario) > 0
    heights = {
        "esn0": 3.6,
        "margin": 1.3 * predicts,
        "resends": 1.3 * waits,
        "losses": 1.1,
        "goodput": 2.6,
    }
    heights = {panel: height for panel, height in heights.items() if height}
    figure = Figure(figsize=(9, sum(heights.values())), layout="constrained")
    axes = figure.subplots(len(heights), sharex=True, height_ratios=list(heights.values()))
    panels = dict(zip(heights, axes, strict=True))
    figure.suptitle(
        f"{scenario.fade.model.capitalize()} channel, {scenario.symbol_rate / 1e3:g} ksym/s, "
        f"loop delay {loop_delay_s(scenario):g} s"
    )

    _draw_esn0(panels["esn0"], line, {rung.name: rung.threshold_db for rung in scenario.ladder})
    if predicts:
        _draw_margin(panels["margin"], line)
    if waits:
        _draw_resends(panels["resends"], line)
    _draw_losses(panels["losses"], outcomes)
    _draw_goodput(panels["goodput"], outcomes, scenario.symbol_rate / 1e3)
    axes[-1].set_xlim(0, max(outcomes[scenario.mode].statistics.frames, 1) * scenario.frame_s)
    figure.align_ylabels()
    return figure


def _draw_esn0(axes: Axes, line: Timeline, thresholds_db: Mapping[str, float]) -> None:
    axes.plot(
        line.time_s, line.estimated_esn0_db, ".", markersize=2, color="0.7", label="estimated"
    )
    axes.plot(line.time_s, line.true_esn0_db, color="black", linewidth=0.8, label="true")
    if set(line.rungs) <= set(thresholds_db):  # a rung that is held need not be on the ladder
        levels_db = [thresholds_db[rung] for rung in line.rungs]
        needed_db = np.interp(line.rung, range(len(levels_db)), levels_db)
        axes.step(line.time_s, needed_db, where="mid", linewidth=1, label="rung's threshold")
        _name_rungs(axes, line, levels_db)
    axes.set_ylabel("Es/N0 (dB)")
    _legend(axes)


def _name_rungs(axes: Axes, line: Timeline, levels_db: list[float]) -> None:
    """Names rungs at their thresholds: the most used first, and others where there is room."""
    low_db, high_db = axes.get_ylim()
    room_db = (high_db - low_db) / _MOST_NAMED_RUNGS
    used, counts = np.unique(np.rint(line.rung).astype(int), return_counts=True)
    named: dict[float, str] = {}
    for place in used[np.argsort(-counts, kind="stable")]:
        if all(abs(levels_db[place] - other_db) >= room_db for other_db in named):
            named[levels_db[place]] = line.rungs[place][:_LONGEST_LABEL]
            axes.axhline(levels_db[place], color="0.9", linewidth=0.6, zorder=0)
    labels = [f"{level_db:z.1f} dB  {name}" for level_db, name in named.items()]
    axes.secondary_yaxis("right").set_ticks(list(named), labels, fontsize=8)


def _draw_margin(axes: Axes, line: Timeline) -> None:
    """A frame is at risk where the channel fell short of the prediction by over the margin."""
    axes.fill_between(
        line.time_s, line.margin_db, color="C1", alpha=0.5, linewidth=0, label="margin"
    )
    shortfall_db = line.predicted_esn0_db - line.true_esn0_db
    axes.plot(line.time_s, shortfall_db, color="C0", linewidth=0.6, label="predicted less true")
    axes.set_ylabel("margin (dB)")
    _legend(axes)


def _draw_resends(axes: Axes, line: Timeline) -> None:
    time_s, share = _thinned(line.time_s), _thinned(line.resent_share)
    axes.fill_between(time_s, share, color="C1", alpha=0.5, linewidth=0, label="share resent")
    axes.plot(line.time_s, line.delay_s, color="C0", linewidth=0.6, label="delay (s)")
    axes.set(ylabel="resends", ylim=(0, None))
    _legend(axes)


def _thinned(values: NDArray[np.float64]) -> list[float]:
    return [part.mean() for part in np.array_split(values, min(_MEAN_POINTS, values.size))]


def _draw_losses(axes: Axes, outcomes: Mapping[str, Outcome]) -> None:
    totals = []
    for row, (label, outcome) in enumerate(outcomes.items()):
        lost_s = outcome.timeline.time_s[outcome.timeline.frame_loss > 0]
        axes.plot(lost_s, np.full(lost_s.size, row), "|", color=f"C{row}")
        s = outcome.statistics
        totals.append(f"{label[:_LONGEST_LABEL]}: {s.frames_lost:,} of {s.frames:,}")
    axes.set(ylim=(len(outcomes) - 0.5, -0.5), yticks=[], ylabel="frames lost")
    axes.secondary_yaxis("right").set_ticks(range(len(totals)), totals, fontsize=8)


def _draw_goodput(axes: Axes, outcomes: Mapping[str, Outcome], kilosymbols: float) -> None:
    for row, (label, outcome) in enumerate(outcomes.items()):
        line = outcome.timeline
        time_s, rate = _thinned(line.time_s), _thinned(line.goodput)
        style = _STYLES[row % len(_STYLES)]
        axes.plot(time_s, rate, style, color=f"C{row}", label=label[:_LONGEST_LABEL], linewidth=1.3)
    axes.set(xlabel="link time (s)", ylabel="goodput (bit/symbol)")
    axes.set_ylim(bottom=-0.05)
    to_kilobits = (lambda rate: rate * kilosymbols, lambda rate: rate / kilosymbols)
    axes.secondary_yaxis("right", functions=to_kilobits).set_ylabel("goodput (kbit/s)")
    _legend(axes)


def _legend(axes: Axes) -> None:
    """In a row above the panel, where it hides nothing."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=4,
        frameon=False,
        borderaxespad=0,
        markerscale=4,
    )
