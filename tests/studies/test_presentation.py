"""Tables fit a terminal, and plots are fit for a paper."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from gnuradio.afec import studies
from gnuradio.afec._text import aligned

LONG_NAME = "conv(k=7,polys=109/79,puncture=111001)+interleave(depth=8)"
STUDIES = {
    "ber": lambda: studies.ber(["none", "h74", LONG_NAME], target_ber=1e-2, errors=10),
    "bsc": lambda: studies.ber(["none", "h74"], channel="bsc", target_ber=1e-2, errors=10),
    "code": lambda: studies.code("secded2216"),
    "four-state": lambda: studies.four_state(ticks=1e4, runs=10, article=True),
    "rayleigh": lambda: studies.rayleigh(target_ber=1e-2, message_bytes=16, frames=100),
    "plan": lambda: studies.plan(candidates="qpsk", storm_s=10),
}


@pytest.fixture(scope="module", params=STUDIES)
def report(request):
    return STUDIES[request.param]()


def test_the_text_fits_80_columns(report):
    assert max(map(len, str(report).splitlines())) <= 80


def test_no_legend_covers_a_plot_and_no_curve_is_drawn_twice(report):
    figure = report.figure()
    FigureCanvasAgg(figure).draw()
    legends = [axes.get_legend().get_window_extent() for axes in figure.axes if axes.get_legend()]
    assert legends
    for legend in legends:
        assert not any(legend.overlaps(axes.bbox) for axes in figure.axes)
        assert figure.bbox.padded(1).count_contains(legend.corners()) == 4
    assert not any(a.overlaps(b) for a, b in itertools.combinations(legends, 2))
    for axes in figure.axes:
        curves = [line.get_xydata() for line in axes.lines if len(line.get_xydata()) > 20]
        for a, b in itertools.combinations(curves, 2):
            assert not np.array_equal(a, b)


def test_each_curve_is_named_with_its_threshold():
    report = studies.ber(["none", "h74"], target_ber=1e-2, errors=10)
    uncoded, _, hard, soft = (row["ebn0_db"] for row in report["thresholds"])
    assert report.figure().axes[1].get_legend_handles_labels()[1] == [
        f"uncoded: {uncoded:.1f} dB",
        f"h74 hard: {hard:.1f} dB",
        f"h74 soft: {soft:.1f} dB",
    ]


def test_a_table_that_is_too_wide_goes_on_beneath_and_loses_no_cell():
    rows = [["name", *(f"heading {i}" for i in range(9))]]
    rows += [[name, *(f"{name}{i}".rjust(12, ".") for i in range(9))] for name in "ab"]
    text = aligned(rows)
    assert max(map(len, text.splitlines())) <= 80
    for name, *cells in rows[1:]:
        lines = [line.split() for line in text.splitlines() if line.startswith(name)]
        assert [cell for line in lines for cell in line[1:]] == cells
