"""Loss curves, ladders and plan files."""

import json
import pickle
import re
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from gnuradio import afec
from gnuradio.afec.cli.control_flags import read_control_flags
from gnuradio.afec.cli.loopback.flags import parser
from gnuradio.afec.control import LADDERS, ControlSettings, Ladder, Plan, Rung, loss_curve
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
    released = {f"{m}:{c}" for m in ("bpsk", "qpsk") for c in afec.codes()}
    assert set(shipped_curves()) >= released | set(LADDERS["default"].split(","))
    assert set(shipped_curves(soft=False)) >= {f"qpsk:{code}" for code in afec.codes()}


def test_the_shipped_uncoded_threshold_is_theory_plus_a_small_receiver_loss():
    threshold_db = loss_curve("qpsk:none").threshold_db
    assert (
        uncoded_loss(threshold_db - 0.2, 15_128) > 1e-3 > uncoded_loss(threshold_db + 0.05, 15_128)
    )


@pytest.mark.parametrize("rung", LADDERS["qpsk"].split(",") + LADDERS["default"].split(",")[::4])
def test_the_shipped_curves_still_describe_the_receiver(rung):
    curve = loss_curve(rung)
    lost = count_losses(rung, curve.esn0_db(0.2), 250, 8192, soft=True)
    assert 25 <= lost <= 80


@pytest.mark.parametrize(
    ("rung", "frame_symbols", "soft", "within_db"),
    [
        ("qpsk:long_ldpc(rate=1/2)", 1024, True, 0.2),
        ("16qam:long_ldpc(rate=8/15)", 32768, True, 0.1),
        ("32apsk:long_ldpc(rate=3/4)", 8192, True, 0.3),
        ("16apsk:nr_ldpc(rate=3/4)", 16384, True, 0.2),
        ("8psk:turbo23", 2048, True, 0.2),
        ("64qam:v27", 4096, True, 0.4),
        ("bpsk:g2412", 65536, True, 0.2),
        ("16qam:h74", 2048, False, 0.4),
        ("64nuqam:long_ldpc(rate=7/12)", 4096, False, 0.4),
    ],
)
def test_a_scaled_curve_describes_the_receiver(rung, frame_symbols, soft, within_db):
    middle_db = loss_curve(rung, frame_symbols, soft).esn0_db(0.3)
    below, above = (
        count_losses(rung, middle_db + side * within_db, 100, frame_symbols, soft)
        for side in (-1, 1)
    )
    assert below > 30 > above


@pytest.mark.filterwarnings("error", "ignore:.*catastrophic")
@pytest.mark.parametrize("soft", [True, False])
@pytest.mark.parametrize("frame_symbols", [1024, 4224, 65536])
def test_no_registered_rung_waits_to_be_measured(frame_symbols, soft):
    assert len(Ladder("default", frame_symbols, soft)) >= 35
    assert len(Ladder("qpsk:turbo12,qpsk:none", frame_symbols, soft)) == 2
    for modulation in afec.modulations():
        codes = ["turbo78", "nr_ldpc(rate=0.61)", "long_ldpc(rate=15/16)", "h74", "v27", "rs8"]
        for code in codes + afec.codes() * (modulation == "32apsk"):
            curve = loss_curve(f"{modulation}:{code}", frame_symbols, soft)
            assert -10 < curve.esn0_db(0.1) < curve.threshold_db < 50


def test_the_default_ladder_runs_from_minus_7_to_24_db_in_small_steps():
    thresholds_db = Ladder().thresholds_db
    assert thresholds_db[0] <= -7
    assert thresholds_db[-1] >= 24
    assert np.diff(thresholds_db).max() <= 0.8


def test_no_other_rung_beats_one_of_the_default_ladder():
    frames = afec.FrameCodec()
    for rung in Ladder():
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


def test_a_ladder_holds_the_rungs_of_any_waveform():
    shape = loss_curve("qpsk:v27")
    rungs = [
        Rung(name, db, rate, shape.moved_to(db)) for name, rate, db in [("b", 2, 9), ("a", 1, 3)]
    ]
    ladder = pickle.loads(pickle.dumps(Ladder(rungs)))
    assert (list(ladder), ladder.codes) == (rungs[::-1], [])
    assert afec.rate_controller(ladder, override="b").rung() == "a"
    with pytest.raises(ValueError, match="not one of b, a"):
        afec.rate_controller(ladder, override="qpsk:v27")


def test_a_codes_sizes_do_not_split_a_ladder():
    assert Ladder("qpsk:rs(60,50)@9,qpsk:none").codes == [afec.Codec("rs(60,50)").name, "none"]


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


def test_a_code_of_ones_own_is_measured_once_and_shows_its_progress(tmp_path):
    ladder = "afec.control.Ladder('qpsk:none+interleave(depth=2)', 1024)"
    script = f"from gnuradio import afec; print({ladder}[0].threshold_db)"
    first, second = (run_python("-c", script, env={"XDG_CACHE_HOME": str(tmp_path)}) for _ in "12")
    assert re.search(r"measuring .*measured \d+%", first.stderr, re.S)
    assert second.stderr == ""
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
    with pytest.raises(TypeError, match="unexpected keyword argument 'silence_s'"):
        afec.rate_controller(silence_s=1)


def test_a_sweep_over_many_rungs_leaves_ladders_as_they_were():
    before = Ladder().thresholds_db
    for depth in range(2, 1102):
        rung = f"qpsk:h74+interleave(depth={depth})"
        assert Ladder(f"{rung}@5")[0].name == afec.describe_rung(rung).name == rung
    assert Ladder().thresholds_db == before
    assert len(before) == 54


def test_a_framer_keeps_a_bounded_number_of_rungs():
    framer = afec.framer("qpsk:h74")
    for depth in range(2, 1025):
        framer.set_rung(f"qpsk:h74+interleave(depth={depth})")
    with pytest.raises(ValueError, match="at most 1024 rungs"):
        framer.set_rung("qpsk:g2412")
    framer.set_rung("qpsk:h74")
