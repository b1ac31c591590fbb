import math
import re

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import run_flowgraph


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def outputs(probe, count, samples, tags=(), messages=()):
    """The scheduler delivers waiting messages before it calls for work."""
    top, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in range(count)]
    top.connect(blocks.vector_source_c(np.zeros(samples), tags=list(tags)), probe)
    for port, sink in enumerate(sinks):
        top.connect((probe, port), sink)
    for message in messages:
        probe.to_basic_block()._post(pmt.intern("figures"), message)
    run_flowgraph(top)
    return [list(sink.data()) for sink in sinks]


def test_the_latest_tag_of_each_period_is_held():
    tags = [tag(10, "a", 1.5), tag(19, "a", 2), tag(20, "b", True), tag(30, "a", 4.0)]
    probe = afec.figure_probe("a, b", 100, blank=-9)
    assert outputs(probe, 2, 55, tags) == [[-9, 2, 2, 4, 4], [-9, -9, 1, 1, 1]]


def test_history_scrolls_with_a_period_longer_than_a_default_buffer():
    tags = [tag(50_000 * i, "a", i + 1) for i in range(4)]
    probe = afec.figure_probe(["a"], 500e3, history=3)
    assert outputs(probe, 1, 200_000, tags) == [[0, 0, 1, 0, 1, 2, 1, 2, 3, 2, 3, 4]]


def test_a_figure_that_is_old_or_not_finite_is_blank():
    tags = [tag(0, "a", 1), tag(5, "a", 2), tag(6, "a", math.nan), tag(7, "a", -math.inf)]
    probe = afec.figure_probe("a", 10, blank=-9, timeout_s=0.2)
    assert outputs(probe, 1, 8, tags) == [[1, 1, 1, -9, -9, 2, -9, -9]]


def test_messages_merge_and_bad_ones_are_counted():
    good = [{"a": 1, "inner": {"b": 0.5}}, {"a": 3, "inner": 7}, {"a": "text"}]
    bad = [pmt.intern("a"), pmt.cons(pmt.intern("a"), pmt.from_long(8)), pmt.list1(pmt.PMT_T)]
    probe = afec.figure_probe("a inner.b absent", 10)
    assert outputs(probe, 3, 1, messages=[*map(pmt.to_pmt, good), *bad]) == [[3], [0.5], [0]]
    assert probe.bad_messages == len(bad)


@pytest.mark.parametrize(
    "mistake", [{"keys": ""}, {"history": 0}, {"update_rate": 101}, {"blank": math.nan}], ids=str
)
def test_a_bad_setting_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        afec.figure_probe(**{"keys": "a", "sample_rate": 100} | mistake)


def test_a_share_of_no_trials_is_blank():
    shares = {"none": 0.0, "none_high": 1.0, "clean": 0.0, "clean_high": 1e-4}
    probe = afec.figure_probe("a.none a.clean", 10, blank=-9)
    assert outputs(probe, 2, 1, messages=[pmt.to_pmt({"a": shares})]) == [[-9], [0]]
    assert probe.missing_keys() == []


@pytest.mark.parametrize("seconds", [1, 8])
def test_a_key_that_never_comes_draws_one_warning(capfd, seconds):
    probe = afec.figure_probe("esno_db, frames, recent.bre", 10)
    figures = {"esn0_db": 1.0, "frames": 3, "recent": {"ber": 0.1}}
    outputs(probe, 3, 10 * seconds, messages=[pmt.to_pmt(figures)])
    assert probe.missing_keys() == ["esno_db", "recent.bre"]
    said = re.findall(r"key (\S+),.*did you mean (\S+)\?", "".join(capfd.readouterr()))
    assert said == [("esno_db", "esn0_db"), ("recent.bre", "recent.ber")]
