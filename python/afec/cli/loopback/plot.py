"""The picture of a run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ...link import Loopback, Outcome

_GOODPUT_POINTS = 240


def draw(scenario: Loopback, outcomes: Mapping[str, Outcome]) -> Figure:
    line = outcomes[scenario.mode].timeline
    figure = Figure(figsize=(10, 9), layout="constrained")
    esn0, rungs, losses, goodput = figure.subplots(4, sharex=True, height_ratios=[3, 3, 1.2, 3])
    figure.suptitle(f"{scenario.fade.model} channel, delay {scenario.delay_s:g} s")

    esn0.plot(line.time_s, line.estimated_esn0_db, ".", markersize=2, color="C0", label="estimated")
    esn0.plot(line.time_s, line.true_esn0_db, color="black", linewidth=0.8, label="true")
    for rung in scenario.ladder:
        esn0.axhline(rung.threshold_db, color="0.8", linewidth=0.6, zorder=0)
    esn0.set_ylabel("Es/N0 (dB), with thresholds")
    esn0.legend(markerscale=4)

    rungs.plot(line.time_s, line.rung, drawstyle="steps-mid")
    rungs.set_yticks(range(len(line.rungs)), [name[:28] for name in line.rungs])
    rungs.set_ylabel("rung")

    for row, (label, outcome) in enumerate(outcomes.items()):
        course, colour = outcome.timeline, f"C{row}"
        lost_s = course.time_s[course.frame_loss > 0]
        losses.plot(lost_s, np.full(lost_s.size, row), "|", color=colour)
        groups = min(_GOODPUT_POINTS, course.time_s.size)
        time_s, rate = (
            [part.mean() for part in np.array_split(values, groups)]
            for values in (course.time_s, course.goodput)
        )
        goodput.plot(time_s, rate, color=colour, label=label[:28], zorder=-row, linewidth=1.3)
    losses.set_yticks(range(len(outcomes)), [label[:28] for label in outcomes])
    losses.set_ylim(len(outcomes) - 0.5, -0.5)
    losses.set_ylabel("frames lost")
    goodput.set(xlabel="link time (s)", ylabel="goodput (bit/symbol)")
    goodput.set_ylim(bottom=-0.05)
    goodput.legend()
    return figure
