"""The picture of a run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...link import Loopback, Outcome, Timeline

_GOODPUT_POINTS = 240
_MOST_NAMED_RUNGS = 12
_LONGEST_LABEL = 30


def draw(scenario: Loopback, outcomes: Mapping[str, Outcome]) -> Figure:
    line = outcomes[scenario.mode].timeline
    predicts = bool(np.isfinite(line.predicted_esn0_db).any())
    heights = {"esn0": 3, "margin": 1.5 * predicts, "rungs": 3, "losses": 1.2, "goodput": 3}
    heights = {panel: height for panel, height in heights.items() if height}
    figure = Figure(figsize=(10, 0.9 * sum(heights.values())), layout="constrained")
    axes = figure.subplots(len(heights), sharex=True, height_ratios=list(heights.values()))
    panels = dict(zip(heights, axes, strict=True))
    figure.suptitle(f"{scenario.fade.model} channel, delay {scenario.delay_s:g} s")

    _draw_esn0(panels["esn0"], line, predicts)
    if predicts:
        _draw_margin(panels["margin"], line)
    _draw_rungs(panels["rungs"], line, {r.name: r.threshold_db for r in scenario.ladder})
    _draw_losses(panels["losses"], outcomes)
    _draw_goodput(panels["goodput"], outcomes, scenario.symbol_rate / 1e3)
    return figure


def _draw_esn0(axes: Axes, line: Timeline, predicts: bool) -> None:
    axes.plot(
        line.time_s, line.estimated_esn0_db, ".", markersize=2, color="0.7", label="estimated"
    )
    axes.plot(line.time_s, line.true_esn0_db, color="black", linewidth=0.8, label="true")
    if predicts:
        predicted_db = line.predicted_esn0_db
        axes.plot(line.time_s, predicted_db, color="C0", linewidth=0.8, label="predicted")
        below_db = predicted_db - line.margin_db
        axes.plot(line.time_s, below_db, color="C1", linewidth=0.8, label="less the margin")
    axes.set_ylabel("Es/N0 (dB)")
    axes.grid(axis="y", color="0.9")
    _legend(axes)


def _draw_margin(axes: Axes, line: Timeline) -> None:
    """A frame is at risk where the channel fell short of the prediction by over the margin."""
    axes.fill_between(
        line.time_s, line.margin_db, color="C1", alpha=0.5, linewidth=0, label="margin"
    )
    shortfall_db = line.predicted_esn0_db - line.true_esn0_db
    axes.plot(line.time_s, shortfall_db, color="C0", linewidth=0.6, label="predicted less true")
    axes.set_ylabel("dB")
    _legend(axes)


def _draw_rungs(axes: Axes, line: Timeline, thresholds_db: Mapping[str, float]) -> None:
    axes.plot(line.time_s, line.rung, drawstyle="steps-mid", linewidth=1)
    places = range(len(line.rungs))
    if len(places) > _MOST_NAMED_RUNGS:
        used = range(int(line.rung.min()), int(np.ceil(line.rung.max())) + 1)
        places = used[:: -int(np.ceil(len(used) / _MOST_NAMED_RUNGS))]
    axes.set_yticks(places, [line.rungs[place][:_LONGEST_LABEL] for place in places], fontsize=8)
    axes.set_ylabel("rung")
    known = [place for place in places if line.rungs[place] in thresholds_db]
    right = axes.secondary_yaxis("right")
    right.set_ticks(known, [f"{thresholds_db[line.rungs[place]]:z.1f}" for place in known], size=8)
    right.set_ylabel("threshold (dB)")
    axes.grid(axis="y", color="0.9")


def _draw_losses(axes: Axes, outcomes: Mapping[str, Outcome]) -> None:
    for row, outcome in enumerate(outcomes.values()):
        lost_s = outcome.timeline.time_s[outcome.timeline.frame_loss > 0]
        axes.plot(lost_s, np.full(lost_s.size, row), "|", color=f"C{row}")
    axes.set_yticks(range(len(outcomes)), [label[:_LONGEST_LABEL] for label in outcomes])
    axes.set_ylim(len(outcomes) - 0.5, -0.5)
    axes.set_ylabel("frames lost")


def _draw_goodput(axes: Axes, outcomes: Mapping[str, Outcome], kilosymbols: float) -> None:
    for row, (label, outcome) in enumerate(outcomes.items()):
        line = outcome.timeline
        groups = min(_GOODPUT_POINTS, line.time_s.size)
        time_s, rate = (
            [part.mean() for part in np.array_split(values, groups)]
            for values in (line.time_s, line.goodput)
        )
        axes.plot(
            time_s, rate, color=f"C{row}", label=label[:_LONGEST_LABEL], zorder=-row, linewidth=1.3
        )
    axes.set(xlabel="link time (s)", ylabel="goodput (bit/symbol)")
    axes.set_ylim(bottom=-0.05)
    to_kilobits = (lambda rate: rate * kilosymbols, lambda rate: rate / kilosymbols)
    axes.secondary_yaxis("right", functions=to_kilobits).set_ylabel("kbit/s")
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
