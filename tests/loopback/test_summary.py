"""What the loopback prints and draws, and the flags that set the objective."""

import json

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.cli.control_flags import read_control_flags
from gnuradio.afec.cli.loopback import flags, plot, summary
from gnuradio.afec.control import Ladder, Plan
from gnuradio.afec.link import Loopback, run_loopback


@pytest.fixture(scope="module")
def climb():
    """A run that uses most rungs of the default ladder."""
    fade = fades.trace([0, 15], [30, 0])
    scenario = Loopback(fade=fade, esn0_db=25, duration_s=15, ideal_sync=True)
    return scenario, {"adaptive": run_loopback(scenario)}


def test_many_rungs_share_rows_that_add_up(climb):
    scenario, outcomes = climb
    _, runs, _, rungs, notes = summary.text(scenario, {"adaptive": scenario}, outcomes, None).split(
        "\n\n"
    )
    rows = [line for line in rungs.splitlines() if "%" in line]
    assert len(rows) <= 12 < 30 < len(outcomes["adaptive"].by_rung)
    assert sum(float(row.split()[-3].rstrip("%")) for row in rows) == pytest.approx(100, abs=0.6)
    assert runs.splitlines()[-1].split()[2] == f"{250 * outcomes['adaptive'].goodput:.0f}"
    assert "Objective: loss" in notes
    assert max(map(len, f"{runs}\n{rungs}\n{notes}".splitlines())) <= 80


def test_the_plot_names_rungs_at_their_thresholds_and_draws_the_margin(climb):
    scenario, outcomes = climb
    esn0, margin, *_ = plot.draw(scenario, outcomes).axes
    drawn = {line.get_label(): line.get_ydata() for line in (*esn0.lines, *margin.lines)}
    assert np.nanmedian(np.abs(drawn["predicted less true"])) < 0.3
    assert 0 < np.median(drawn["true"] - drawn["rung's threshold"]) < 2
    assert "margin" in margin.get_legend_handles_labels()[1]
    labels = esn0.child_axes[0].get_yticklabels()
    named = {label.get_text().split()[-1]: label.get_position()[1] for label in labels}
    assert named.items() <= {rung.name: rung.threshold_db for rung in scenario.ladder}.items()
    assert 8 <= len(named) <= 16


def control(line):
    return read_control_flags(flags.parser().parse_args(line.split()))[1]


def test_an_objective_replaces_a_plans_margin(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(Plan(Ladder("khan"), 0.5).to_dict()))
    settings = control(f"--plan {path} --objective GOODPUT")
    assert (settings.objective, settings.margin_db) == ("goodput", None)


@pytest.mark.parametrize(
    "line", ["--objective loss --margin 1", "--objective goodput --target-fer 0.01"]
)
def test_flags_that_contradict_an_objective_are_refused(line):
    with pytest.raises(ValueError, match="drop it"):
        control(line)
