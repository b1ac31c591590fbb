"""What the default policy achieves, on a model of the link. The bench uses the real one."""

import pickle

import numpy as np
import pytest

from gnuradio.afec import fades
from gnuradio.afec.control import AdaptivePolicy, ControlSettings, OraclePolicy, Receipt
from gnuradio.afec.control._oracle import true_esn0_db

from support.frame_model import FRAME_S, RATES, RUNGS, curves, frame_times_s, run

SEED = 300


def levels_db(fade, duration_s, clear_db=16):
    return true_esn0_db(fade, clear_db, FRAME_S, np.arange(int(duration_s / FRAME_S)))


def steady(level_db, duration_s):
    return np.full(frame_times_s(duration_s).size, float(level_db))


@pytest.mark.parametrize(
    ("fade", "gain"),
    [
        (fades.rayleigh(0.2, seed=SEED), 1.35),
        (fades.rayleigh(0.5, seed=SEED), 1.15),
        (fades.rayleigh(3, seed=SEED), 0.95),
        (fades.rayleigh(30, seed=SEED), 0.95),
        (fades.rayleigh(3, 10, seed=SEED), 0.95),
        (fades.two_state(10, 1, 0.5, seed=SEED), 0.95),
        (fades.two_state(10, 0.1, 0.05, seed=SEED), 0.95),
    ],
)
def test_goodput_rivals_or_beats_the_best_fixed_rung(fade, gain):
    link = run(levels_db(fade, 120), objective="goodput")
    assert link.goodput > gain * link.best_fixed()


def test_loss_settles_on_the_rung_of_a_fade_that_keeps_coming():
    link = run(levels_db(fades.two_state(10, 1, 0.5, seed=SEED), 60))
    assert link.loss[link.time_s > 15].mean() < 3e-4
    assert link.goodput > link.best_fixed(link.loss.mean()) / 1.1


def test_loss_may_lose_as_much_again_as_outage_in_rayleigh_fading():
    link = run(levels_db(fades.rayleigh(0.5, seed=SEED), 120, clear_db=12))
    outage = link.loss_by_rung[0].mean()
    assert outage + 3e-4 < link.loss.mean() < 2.2 * outage
    assert link.goodput > 2 * link.best_fixed(link.loss.mean())


def test_a_storms_long_outage_does_not_loosen_the_target():
    link = run(levels_db(fades.rain(storm_db=30, storm_s=120, seed=SEED), 120))
    outage = link.loss_by_rung[0] > 1e-3
    assert outage.mean() > 0.1
    assert link.loss[~outage].mean() < 1e-3


def test_a_storm_that_hovers_at_the_edge_of_outage_does_not_loosen_the_target():
    fade = fades.trace([0, 40, 120], [23.5, 23, 15], scintillation_db=0.1, seed=SEED)
    link = run(levels_db(fade, 120))
    outage = link.loss_by_rung[0] > 1e-3
    assert outage.mean() > 0.1
    assert link.loss[~outage].mean() < 6e-4


def test_a_looser_target_is_spent_on_goodput():
    storm = levels_db(fades.rain(storm_db=20, storm_s=90, scintillation_db=0.3, seed=SEED), 90)
    strict, loose = (run(storm, target_fer=target) for target in (1e-3, 1e-2))
    assert strict.loss.mean() < 1.5e-3 < loose.loss.mean() < 1.5e-2
    assert loose.goodput > 1.01 * strict.goodput


@pytest.mark.parametrize("index", [8, 25, 45])
def test_a_steady_link_soon_keeps_next_to_no_margin(index):
    link = run(steady(RUNGS[index].threshold_db + 0.2, 10))
    assert link.rung[link.time_s > 0.4].min() >= index - 3
    assert set(link.rung[link.time_s > 2]) == {index}


def test_one_jump_is_forgiven_and_two_are_not():
    time_s = frame_times_s(30)
    once, twice = (run(16 - 10.0 * np.isin(time_s // 3, dips)) for dips in ([2], [2, 5]))
    assert RUNGS[once.rung[time_s > 10.5].min()].threshold_db > 15
    assert RUNGS[int(np.quantile(twice.rung[time_s > 19], 0.95))].threshold_db < 6


def test_the_link_follows_a_change_in_the_kind_of_channel():
    fast = levels_db(fades.rayleigh(3, seed=SEED), 30)
    link = run(np.r_[steady(16, 10), fast, steady(16, 70)])
    assert link.loss[(link.time_s > 15) & (link.time_s < 40)].mean() < 0.01
    assert RUNGS[link.rung[-1]].threshold_db > 15


@pytest.mark.parametrize(
    ("settings", "resent", "bold"),
    [
        ({}, False, False),
        ({}, True, True),
        ({"objective": "loss"}, True, False),
        ({"target_fer": 3e-4}, True, False),
        ({"objective": "goodput"}, False, True),
    ],
)
def test_goodput_is_the_default_where_losses_are_resent(settings, resent, bold):
    receipt = Receipt(0, 0, ()) if resent else None
    link = run(levels_db(fades.rayleigh(3, seed=SEED), 10), receipt=receipt, **settings)
    assert (link.goodput > 1.5) == bold
    assert link.decisions[-1].reason == ("most goodput" if bold else "loss target")


def test_the_expected_loss_is_what_then_happens():
    link = run(levels_db(fades.rayleigh(3, seed=SEED), 60), objective="goodput")
    expected = np.mean([decision.expected_loss or 0 for decision in link.decisions])
    assert expected == pytest.approx(link.loss.mean(), rel=0.15)


def test_a_hold_or_a_hysteresis_that_is_given_is_kept():
    level = steady(RUNGS[30].threshold_db + 0.3, 5)
    held, wary = run(level, hold_s=2), run(level, hysteresis_db=0.6)
    assert held.rung[held.time_s < 2.25].max() == 0
    assert (held.rung[-1], wary.rung[-1], wary.decisions[-1].reason) == (
        30,
        29,
        "waiting to step up",
    )


def test_memory_does_not_grow_with_the_run():
    def size(duration_s):
        policy = AdaptivePolicy(RUNGS)
        run(levels_db(fades.rayleigh(0.5, seed=SEED), duration_s), policy=policy)
        return len(pickle.dumps(policy))

    assert size(140) < size(35) + 5000


@pytest.mark.parametrize("objective", ["loss", "goodput"])
def test_rungs_that_the_radio_cannot_carry_are_left_and_tried_again(objective):
    level, time_s = steady(16, 60), frame_times_s(60)
    real = curves(level)
    real[22:, time_s < 35] = 1
    link = run(level, real, objective=objective)
    settled = (time_s > 10) & (time_s < 35)
    assert np.median(link.rung[settled]) == 21
    assert 0 < link.loss[settled].mean() < 0.01
    assert {"faster rung failed", "trial"} <= {decision.reason for decision in link.decisions}
    assert RUNGS[link.rung[-1]].threshold_db > 15


def test_a_rung_that_lowers_the_reading_is_not_excused_by_it():
    level = steady(RUNGS[20].threshold_db + 0.5, 120)
    real = curves(level)
    real[20:] = 1
    link = run(level, real, dips_db=0.7 * (np.arange(len(RUNGS)) >= 20))
    assert 0 < link.loss[link.time_s > 10].mean() < 0.01
    assert np.mean(link.rung[link.time_s > 10] == 19) > 0.9


@pytest.mark.parametrize("doppler_hz", [0.5, 3, 30])
def test_frequent_losses_that_fades_explain_raise_no_threshold(doppler_hz):
    level = levels_db(fades.rayleigh(doppler_hz, seed=SEED), 60)
    link = run(level, curves(level - 0.3), objective="goodput")
    assert link.loss.mean() > 0.1
    assert np.mean([d.reason == "faster rung failed" for d in link.decisions]) < 0.01


def test_a_dead_rung_is_found_among_the_losses_of_fading():
    level = levels_db(fades.rayleigh(3, seed=SEED), 60)
    real = curves(level)
    real[26:] = 1
    sound, link = run(level, objective="goodput"), run(level, real, objective="goodput")
    assert np.mean(link.rung[link.time_s > 10] >= 26) < 0.05 < np.mean(sound.rung >= 26)
    assert link.goodput > 0.85 * link.best_fixed()


def test_a_radio_that_needs_more_on_every_rung_gets_it():
    level = steady(16, 60)
    link = run(level, curves(level - 1.5))
    assert link.loss[link.time_s > 10].mean() < 0.01
    assert 14.5 - 1.3 < RUNGS[int(np.median(link.rung))].threshold_db < 14.6


@pytest.mark.parametrize(("level_db", "first"), [(16, 36), (35, 50)])
def test_a_rung_with_an_error_floor_is_left_for_loss_but_not_for_goodput(level_db, first):
    level = steady(level_db, 90)
    real = curves(level)
    real[first:] = np.maximum(real[first:], 0.02)
    careful, bold = (run(level, real, objective=objective) for objective in ("loss", "goodput"))
    assert np.median(careful.rung[careful.time_s > 45]) < first <= np.median(bold.rung)


def test_losses_that_no_rung_escapes_do_not_drive_the_link_to_the_bottom():
    level = steady(16, 120)
    link = run(level, np.maximum(curves(level), 0.03))
    assert RUNGS[link.rung[link.time_s > 1].min()].threshold_db > 16 - 7.5


def test_a_missed_header_is_held_against_neither_the_channel_nor_the_rung():
    level = levels_db(fades.rayleigh(30, seed=SEED), 90)
    link = run(level, missed=2e-3)
    assert np.median(link.rung) >= np.median(run(level).rung) > 10
    assert "faster rung failed" not in {decision.reason for decision in link.decisions}


class Options(list):
    frame_symbols = 8192


@pytest.mark.parametrize(
    "fade",
    [fades.rain(storm_db=20, storm_s=60, seed=SEED), fades.rayleigh(0.2, seed=SEED), fades.awgn()],
)
def test_each_oracle_is_the_best_for_its_objective(fade):
    clear_db = RUNGS[38].threshold_db - 0.05
    loss_by_rung = curves(levels_db(fade, 60, clear_db))

    def oracle(objective):
        settings = ControlSettings(objective=objective)
        policy = OraclePolicy(
            Options(RUNGS), fade, clear_db, 250e3, settings=settings, duration_s=60
        )
        names, frames = [rung.name for rung in RUNGS], np.arange(loss_by_rung.shape[1])
        decisions = policy.decide(0, 0, 60)
        lengths = [round((d.until_s - d.time_s) / FRAME_S) for d in decisions]
        rung = np.repeat([names.index(d.rung) for d in decisions], lengths)[frames]
        loss = loss_by_rung[rung, frames]
        return np.mean(RATES[rung] * (1 - loss)), np.mean(loss - loss_by_rung[0])

    delivered = RATES[:, None] * (1 - loss_by_rung)
    assert oracle("goodput")[0] == pytest.approx(delivered.max(axis=0).mean(), rel=1e-3)
    goodput, loss = oracle("loss")
    assert loss == pytest.approx(3e-4, rel=0.15)
    frame_by_frame = np.where(loss_by_rung <= 3e-4, delivered, 0).max(axis=0).mean()
    assert frame_by_frame < goodput < oracle("goodput")[0]


def test_a_frame_that_fades_within_itself_counts_by_what_it_could_carry():
    half_lost = fades.trace([0, FRAME_S / 2, FRAME_S / 2, FRAME_S], [0, 0, 200, 200])
    (level_db,) = true_esn0_db(half_lost, 10 * np.log10(15), FRAME_S, np.arange(1))
    assert level_db == pytest.approx(10 * np.log10(3))  # 2 bits: the mean of 4 and 0
