"""Loss curves, ladders and plan files."""

import json
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from gnuradio import afec
from gnuradio.afec.cli.control_flags import read_control_flags
from gnuradio.afec.cli.loopback.flags import parser
from gnuradio.afec.control import LADDERS, ControlSettings, Ladder, Plan, loss_curve
from gnuradio.afec.control._calibration import count_losses
from gnuradio.afec.control._loss_curve import curve_from_rows
from gnuradio.afec.control._thresholds import shipped_curves

from support import run_python


def uncoded_loss(esn0_db, bits):
    return -np.expm1(bits * np.log1p(-stats.norm.sf(10 ** (np.asarray(esn0_db) / 20))))


def test_a_curve_recovers_the_law_behind_its_points(rng):
    levels = np.array([12, 12.3, 12.8, 13.5, 14.2, 14.6])
    frames = np.array([500, 1000, 2000, 10_000, 50_000, 100_000])
    lost = rng.binomial(frames, uncoded_loss(levels, 15_128))
    curve = curve_from_rows(zip(levels, frames, lost, strict=True))
    assert uncoded_loss(curve.threshold_db, 15_128) == pytest.approx(1e-3, rel=0.2)
    assert curve.loss([-50, curve.threshold_db, 60]) == pytest.approx([1, 1e-3, 0], abs=1e-9)


def test_every_rung_has_a_shipped_curve():
    assert set(shipped_curves()) == {f"{m}:{c}" for m in ("bpsk", "qpsk") for c in afec.codes()}


def test_the_shipped_uncoded_threshold_is_theory_plus_a_small_receiver_loss():
    threshold_db = loss_curve("qpsk:none").threshold_db
    assert (
        uncoded_loss(threshold_db - 0.2, 15_128) > 1e-3 > uncoded_loss(threshold_db + 0.05, 15_128)
    )


@pytest.mark.parametrize("rung", LADDERS["default"].split(","))
def test_the_shipped_curves_still_describe_the_receiver(rung):
    curve = loss_curve(rung)
    lost = count_losses(rung, curve.esn0_db(0.2), 250, 8192, soft=True)
    assert 25 <= lost <= 80


def test_the_default_ladder_spans_15_db_and_no_other_rung_beats_one_of_its_own():
    ladder, frames = Ladder(), afec.FrameCodec()
    assert (ladder[0].name, ladder[-1].name) == ("bpsk:turbo14", "qpsk:none")
    assert ladder[-1].threshold_db - ladder[0].threshold_db >= 15
    for rung in ladder:
        for other, curve in shipped_curves().items():
            as_fast = frames.capacity(other) >= frames.capacity(rung.name)
            assert not (as_fast and curve.threshold_db < rung.threshold_db), (rung.name, other)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LADDERS)
def test_named_ladders_rise_in_speed_and_threshold(name):
    ladder = Ladder(name.upper())
    assert [rung.name for rung in ladder] == LADDERS[name].split(",")
    assert all(a.bits_per_symbol < b.bits_per_symbol for a, b in pairwise(ladder))


def test_rungs_take_options_and_thresholds_in_any_order():
    ladder = Ladder("QPSK:none@12, qpsk:conv(k=3, polys=7/5)@4.5,bpsk:turbo13(iterations=2)@-3")
    assert ladder.thresholds_db == (-3, 4.5, 12)
    assert [ladder.index(x) for x in (-9, 4.4, 4.5, 30)] == [0, 0, 1, 2]
    assert ladder[1].curve.loss(4.5) == pytest.approx(1e-3)


def test_a_dominated_rung_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="qpsk:h74 is left out"):
        assert len(Ladder("qpsk:h74,qpsk:turbo78")) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "unknown ladder"),
        ("g2412", "unknown ladder 'g2412'"),
        ("qpsk:h74,h84", "unknown rung 'h84'"),
        ("qpsk:h75", "unknown code 'h75'"),
        ("qpsk:h74@nan", "threshold of qpsk:h74"),
        ("bpsk:turbo12(iterations=2),qpsk:turbo12", "differ only in decoder options"),
        ("bpsk:golay2x(iterations=1),qpsk:golay2x(iterations=2)", "differ only in decoder"),
        ("bpsk:rs8+turbo12,qpsk:rs8+turbo12(iterations=2)", "differ only in decoder options"),
    ],
)
def test_a_bad_ladder_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        Ladder(text)


def test_another_frame_length_is_measured_once(tmp_path):
    script = (
        "from gnuradio import afec; print(afec.control.Ladder('qpsk:none', 1024)[0].threshold_db)"
    )
    first, second = (run_python("-c", script, env={"XDG_CACHE_HOME": str(tmp_path)}) for _ in "12")
    assert ("measuring" in first.stderr, "measuring" in second.stderr) == (True, False)
    assert first.stdout == second.stdout
    assert uncoded_loss(float(first.stdout) - 0.5, 1240) > 1e-3
    assert uncoded_loss(float(first.stdout) + 0.25, 1240) < 1e-3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_survives_its_file(tmp_path, encoding):
    path = tmp_path / "plan.json"
    plan = Plan(Ladder("qpsk:v27@4.25,qpsk:none@14", 4096), 0.5)
    path.write_text(json.dumps(plan.to_dict() | {"note": "kept aside"}), encoding)
    assert Plan.load(path).to_dict() == plan.to_dict()
    assert afec.rate_controller(plan=path).ladder.thresholds_db == (4.25, 14)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "plan --json writes one"),
        ({"version": 2}, "needs a later gr-afec"),
        ({"rungs": [{"rung": "qpsk:none"}]}, "lacks 'threshold_db'"),
        ({"rungs": []}, "from 1 to 256 rungs"),
        ({"margin_db": "1"}, "margin_db must be a number"),
        ({"frame_symbols": 8192.5}, "frame_symbols must be a whole number"),
    ],
)
def test_a_bad_plan_is_named(tmp_path, change, cause):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(Plan(Ladder("khan"), 0).to_dict() | change))
    with pytest.raises(ValueError, match=cause):
        Plan.load(path)


def test_one_set_of_decoder_options_serves_both_modulations():
    assert len(Ladder("bpsk:turbo12(iterations=2)@0,qpsk:TURBO12(iterations=2)@3,qpsk:none")) == 3


@pytest.fixture
def plan_file(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(Plan(Ladder("khan"), 0.5).to_dict()))
    return path


@pytest.mark.parametrize(
    ("given", "flags", "margin_db"),
    [
        ({}, [], 0.5),
        ({"margin_db": 2}, ["--margin", "2"], 2),
        ({"target_fer": 1e-2}, ["--target-fer", "1e-2"], None),
    ],
)
def test_a_margin_or_a_target_wins_over_the_plans_margin(plan_file, given, flags, margin_db):
    expected = ControlSettings(**given | {"margin_db": margin_db})
    assert afec.rate_controller(plan=plan_file, **given)._policy.settings == expected
    args = parser().parse_args(["--plan", str(plan_file), *flags])
    assert read_control_flags(args)[1] == expected


def test_the_block_refuses_settings_that_cannot_hold(plan_file):
    with pytest.raises(ValueError, match="plan for soft decisions"):
        afec.rate_controller(plan=plan_file, measure="errors")
    with pytest.raises(ValueError, match="8192 symbols a frame, not 4096"):
        afec.rate_controller(plan=plan_file, frame_symbols=4096)
    with pytest.raises(ValueError, match="8192 symbols a frame, not 4096"):
        afec.rate_controller(Ladder("khan"), frame_symbols=4096)
    with pytest.raises(TypeError, match="decision_timeout_s"):
        afec.rate_controller(silence_s=1)
