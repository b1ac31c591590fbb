"""The policy's rules, and the block around it."""

import itertools

import numpy as np
import pytest
from scipy import stats

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.control import (
    AdaptivePolicy,
    ControlSettings,
    Decision,
    Ladder,
    Report,
    ReturnPath,
)
from gnuradio.afec.control._return_path import carrier

from support import run_flowgraph
from support.frames import stored

LADDER = Ladder("qpsk:turbo14@0,qpsk:turbo12@5,qpsk:turbo78@10")
PLAIN = {"predictor": "last", "margin_db": 0, "hysteresis_db": 0, "hold_s": 0}


def report(tick, esn0_db, **fields):
    time_s = tick / 10
    if esn0_db is not None:
        fields |= {"esn0_db": float(esn0_db), "esn0_error_db": 0.05, "measured_s": time_s - 0.05}
    return Report(time_s, time_s + 0.1, frames=3, frames_heard=3 * (esn0_db is not None), **fields)


def rungs_for(levels_db, **settings):
    policy, names = AdaptivePolicy(LADDER, ControlSettings(**PLAIN | settings)), []
    for tick, level_db in enumerate(levels_db, 1):
        if level_db != "lost":
            policy.observe(report(tick, level_db))
        names.append(policy.decide(tick / 10, tick / 10 + 0.25, tick / 10 + 0.35)[0].rung)
    return [[rung.name for rung in LADDER].index(name) for name in names]


def test_thresholds_and_margin():
    assert rungs_for([-3, 4.9, 5, 9.9, 30]) == [0, 0, 1, 1, 2]
    assert rungs_for([5.9, 6, 10.9, 11], margin_db=1) == [0, 1, 1, 2]


def test_hysteresis_applies_only_upwards():
    assert rungs_for([5.4, 5.5, 5.0, 4.9, 5.4], hysteresis_db=0.5) == [0, 1, 1, 0, 0]


def test_down_is_at_once_and_up_is_after_the_hold():
    levels = [12, 12, 12, 12, 1, 12, 6, 12, 12, 12, 12]
    assert rungs_for(levels, hold_s=0.3) == [0, 0, 0, 2, 0, 0, 0, 0, 1, 1, 2]


@pytest.mark.parametrize("given", [{"hold_s": 0.3}, {"hysteresis_db": 0.15}, {"target_fer": 3e-4}])
def test_a_setting_that_is_given_differs_from_one_left_out(given):
    assert ControlSettings(**given) != ControlSettings()
    assert ControlSettings(**dict.fromkeys(given)) == ControlSettings()


def test_a_hold_left_out_is_for_a_fixed_margin_only():
    assert rungs_for([30] * 4, hold_s=None) == [0, 0, 0, 2]
    assert rungs_for([30] * 4, hold_s=None, margin_db=None) == [2, 2, 2, 2]
    assert rungs_for([30] * 4, hold_s=0.3, margin_db=None) == [0, 0, 0, 2]


def test_loss_of_signal_or_of_reports_gives_the_lowest_rung():
    assert rungs_for([12, None, 12]) == [2, 0, 2]
    assert rungs_for([12, "lost", "lost", "lost", 12], silence_s=0.25) == [2, 2, 2, 0, 2]


@pytest.mark.parametrize(("rung", "bits_per_symbol"), [("bpsk:h74", 1), ("qpsk:h74", 2)])
@pytest.mark.parametrize("esn0_db", [0, 6])
def test_error_counts_give_the_esn0_of_theory(rung, bits_per_symbol, esn0_db):
    errors = round(10**6 * stats.norm.sf(np.sqrt(2 * 10 ** (esn0_db / 10) / bits_per_symbol)))
    policy = AdaptivePolicy(LADDER, ControlSettings(**PLAIN, measure="errors"))
    policy.observe(report(1, 30, bits=10**6, bits_corrected=errors, rung=rung))
    assert policy.decide(0.1, 0.2, 0.3)[0].predicted_db == pytest.approx(esn0_db, abs=0.01)


def test_the_return_path_loses_repeats_and_reorders():
    carry = carrier(ReturnPath(loss=0.2, repeat=0.1, jitter_s=0.35, seed=1))
    ticks = [round(r.time_s * 10) for tick in range(1, 5001) for r in carry(report(tick, 5))]
    assert len(set(ticks)) == pytest.approx(4000, rel=0.03)
    assert len(ticks) == pytest.approx(4400, rel=0.03)
    assert any(a > b for a, b in itertools.pairwise(ticks))


def answers(controller, messages):
    top, store = gr.top_block(), blocks.message_debug()
    top.msg_connect(controller, "decisions", store, "store")
    for message in messages:
        message = message.to_dict() if isinstance(message, Report) else message
        controller._post(pmt.intern("reports"), pmt.to_pmt(message))
    controller._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top)
    return stored(store)


def test_answers_carry_the_delay_and_stale_reports_get_none():
    controller = afec.rate_controller(LADDER, 0.5, **PLAIN)
    decisions = answers(controller, [report(1, 6), report(3, 12), report(2, 0), report(3, 0)])
    assert [d["rung"] for d in decisions] == ["qpsk:turbo12", "qpsk:turbo78"]
    assert [d[k] for d in decisions for k in ("time_s", "until_s")] == pytest.approx(
        [0.6, 0.7, 0.8, 0.9]
    )
    assert (controller.stale_reports, controller.esn0_db()) == (2, 12)


def test_a_restarted_receiver_is_not_stale():
    reports = [report(500, 12, source=1), report(1, 6, source=2)]
    assert answers(afec.rate_controller(LADDER, **PLAIN), reports)[1]["rung"] == "qpsk:turbo12"


def test_malformed_reports_are_counted_and_survived():
    good = report(1, 6).to_dict()
    bad = [None, 3, "text", (1, 2), {}, {1: 2}, good | {"esn0_db": float("nan")}]
    bad += [good | {"frames": -1}, good | {"missing": 5}, good | {"time_s": "now"}]
    controller = afec.rate_controller(LADDER, **PLAIN)
    assert len(answers(controller, [*bad, good])) == 1
    assert controller.bad_messages == len(bad)


def test_an_override_holds_any_rung_until_released():
    controller = afec.rate_controller(LADDER, override="BPSK:H74", **PLAIN)
    assert answers(controller, [report(1, 12)])[0]["rung"] == "bpsk:h74"
    controller._post(pmt.intern("override"), pmt.intern("qpsk:nope"))
    controller._post(pmt.intern("override"), pmt.cons(pmt.intern("rung"), pmt.intern("auto")))
    answers(controller, [])
    assert answers(controller, [report(2, 12)])[0]["rung"] == "qpsk:turbo78"
    assert controller.bad_messages == 1


def test_a_users_predictor_is_used_and_its_faults_survived():
    class Pessimist:
        def observe(self, time_s, esn0_db, error_db):
            self.level_db = esn0_db - 60 / esn0_db

        def predict(self, time_s):
            return self.level_db

    controller = afec.rate_controller(LADDER, **PLAIN | {"predictor": Pessimist})
    decisions = answers(controller, [report(1, 12), report(2, 0), report(3, 20)])
    assert [d["rung"] for d in decisions] == ["qpsk:turbo12", "qpsk:turbo14", "qpsk:turbo78"]


def test_each_decision_names_the_rung_to_fall_back_to():
    controller = afec.rate_controller(LADDER, **PLAIN)
    assert answers(controller, [report(1, 12)])[0]["fallback"] == "qpsk:turbo14"
    controller.set_override("qpsk:h74")
    assert answers(controller, [report(2, 12)])[0]["fallback"] == "qpsk:h74"


class Scripted:
    """A user's policy whose decisions come from a function of their span."""

    def __init__(self, script, failing_restarts=0):
        self.script, self.failing_restarts, self.restarts = script, failing_restarts, 0

    def restart(self):
        self.restarts += 1
        if self.restarts <= self.failing_restarts:
            raise RuntimeError("not now")

    def observe(self, report):
        pass

    def decide(self, now_s, start_s, until_s):
        return self.script(start_s, until_s)


@pytest.mark.parametrize(
    "script",
    [
        lambda a, b: None,
        lambda a, b: [],
        lambda a, b: ["qpsk:none"],
        lambda a, b: Decision("qpsk:none", a, b),
        lambda a, b: [Decision("qpsk:nothing", a, b)],
        lambda a, b: [Decision(None, a, b)],
        lambda a, b: [Decision("qpsk:none", a, np.nan)],
        lambda a, b: [Decision("qpsk:none", a, (a + b) / 2)],
        lambda a, b: [Decision("qpsk:none", a, b, "high")],
        lambda a, b: (1 / 0 for _ in "a"),
    ],
)
def test_a_policys_unusable_answer_gives_the_lowest_rung(script):
    controller = afec.rate_controller(LADDER, policy=Scripted(script))
    decisions = answers(controller, [report(1, 12), report(2, 12)])
    assert ([d["rung"] for d in decisions], controller.bad_messages) == (["qpsk:turbo14"] * 2, 2)


def test_a_policy_may_answer_in_numpys_types():
    def script(a, b):
        return [Decision(np.str_("QPSK:H74"), *np.float32([a, b, 7.5]), np.int64(1))]

    (decision,) = answers(afec.rate_controller(LADDER, policy=Scripted(script)), [report(1, 12)])
    assert [decision[k] for k in ("rung", "predicted_db", "margin_db")] == ["qpsk:h74", 7.5, 1]


def test_a_restart_that_fails_is_tried_again():
    policy = Scripted(lambda a, b: [Decision("qpsk:none", a, b)], failing_restarts=1)
    reports = [report(9, 5, source=1), *(report(tick, 5, source=2) for tick in (1, 2, 3))]
    rungs = [d["rung"] for d in answers(afec.rate_controller(LADDER, policy=policy), reports)]
    assert (rungs, policy.restarts) == (["qpsk:none", "qpsk:turbo14", *["qpsk:none"] * 2], 2)


def test_a_predictor_never_sees_time_run_backwards():
    times_s = []

    class Recorder(afec.control.LastValue):
        def observe(self, time_s, esn0_db, error_db):
            times_s.append(time_s)

    policy = AdaptivePolicy(LADDER, ControlSettings(predictor=Recorder))
    for time_s, measured_s in [(5, 4.9), (6, 1), (7, 6.9)]:
        policy.observe(
            Report(time_s, 8, 0, 3, 3, esn0_db=5, esn0_error_db=1, measured_s=measured_s)
        )
    assert times_s == [4.9, 6, 6.9]


def test_frames_that_all_fail_with_no_corrections_read_as_a_fade():
    ladder = Ladder("qpsk:golay2x@1,qpsk:rs8@8.7", soft=False)
    policy = AdaptivePolicy(ladder, ControlSettings(**PLAIN, measure="errors"))
    policy.observe(report(1, 30, bits=45_000, bits_corrected=3, frames_lost=3, rung="qpsk:rs8"))
    (decision,) = policy.decide(0.1, 0.2, 0.3)
    assert decision.rung == "qpsk:golay2x"
    assert ladder[1].curve.loss(decision.predicted_db) ** 3 == pytest.approx(0.5, abs=0.02)


def test_each_decision_says_why():
    controller = afec.rate_controller(LADDER, **PLAIN)
    reports = [Report(0, 0.1), report(1, 12), report(2, None)]
    reasons = [d["reason"] for d in answers(controller, reports)]
    assert reasons == ["no reports", "fixed margin", "no signal"]
    controller.set_override("qpsk:h74")
    assert answers(controller, [report(3, 12)])[0]["reason"] == controller.reason() == "override"


def test_a_self_setting_margin_gives_its_room_and_its_risk():
    controller = afec.rate_controller(LADDER, predictor="last")
    last = answers(controller, [report(tick, 7) for tick in range(1, 20)])[-1]
    assert [last[k] for k in ("rung", "predicted_db", "margin_db")] == ["qpsk:turbo12", 7, 2]
    assert 0 <= last["expected_loss"] < 1e-4


def test_the_margin_may_be_freed_and_fixed_between_reports():
    policy = AdaptivePolicy(LADDER, ControlSettings(**PLAIN | {"margin_db": 6}))
    policy.observe(report(1, 14))
    for margin_db, rung in [(None, "qpsk:turbo78"), (6, "qpsk:turbo12")]:
        policy.set_margin_db(margin_db)
        assert policy.decide(0.1, 0.35, 0.45)[0].rung == rung


@pytest.mark.parametrize("objective", ["loss", "goodput"])
def test_wild_reports_are_answered(rng, objective):
    policy = AdaptivePolicy(LADDER, ControlSettings(objective=objective))
    time_s = 0.0
    for _ in range(400):
        time_s += rng.choice([1e-6, 0.1, 0.1, 0.1, 0.1, 3000])
        low, mean, high = rng.choice([-100, -20, 0, 7, 100], 3).tolist()
        frames = int(rng.choice([1, 3, 10**9]))
        news = {"esn0_db": mean, "esn0_low_db": min(low, high), "esn0_high_db": max(low, high)}
        news |= {"esn0_error_db": rng.choice([0, 0.1, 100]), "measured_s": time_s}
        counts = frames, *rng.integers(0, frames + 1, 2)
        policy.observe(Report(time_s, time_s + 0.1, 0, *counts, rung="qpsk:turbo78", **news))
        (decision,) = policy.decide(time_s, time_s + 0.05, time_s + 0.15)
        assert 0 <= decision.expected_loss <= 1 + 1e-9


def test_any_report_reaches_the_whole_ladder():
    controller = afec.rate_controller(**PLAIN)
    rungs = [d["rung"] for d in answers(controller, [report(1, 30), report(2, None)])]
    assert rungs == [controller.ladder[-1].name, controller.ladder[0].name]
