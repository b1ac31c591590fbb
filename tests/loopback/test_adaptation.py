"""The closed loop, with the real flowgraph. bench/adaptation.py measures it at length."""

import pickle
import tracemalloc

import numpy as np
import pytest

from gnuradio import afec, blocks, gr
from gnuradio.afec import fades
from gnuradio.afec.control import ControlSettings, Ladder, OraclePolicy, ReturnPath
from gnuradio.afec.link import Loopback, run_loopback
from gnuradio.afec.link.simulation._outcome import qpsk_capacity

from support import run_flowgraph

FRAME_S = 8192 / 250e3


def step(start_s, end_s, depth_db):
    return fades.trace(
        [0, start_s, start_s + 1e-4, end_s, end_s + 1e-4], [0, 0, depth_db, depth_db, 0]
    )


@pytest.mark.parametrize("ideal_sync", [False, True])
@pytest.mark.parametrize("delay_s", [0.07, 0.25, 1.0])
@pytest.mark.parametrize("fade_s", [3.0, 3.03, 3.06])
def test_the_rung_changes_one_delay_after_a_fade(delay_s, fade_s, ideal_sync):
    scenario = Loopback(
        fade=step(fade_s, 9, 10), delay_s=delay_s, duration_s=5, ideal_sync=ideal_sync
    )
    rungs = run_loopback(scenario).timeline.rung
    change_s = (np.flatnonzero(np.diff(rungs) < 0)[0] + 1) * FRAME_S
    assert delay_s <= change_s - fade_s <= delay_s + 0.1 + FRAME_S


def test_no_delay_is_too_short_for_ideal_sync_but_the_receiver_needs_two_frames():
    assert run_loopback(
        Loopback(fade=fades.awgn(), delay_s=0, duration_s=1, ideal_sync=True)
    ).goodput
    with pytest.raises(ValueError, match="pipeline"):
        Loopback(fade=fades.awgn(), delay_s=1.9 * FRAME_S)
    shortest = Loopback(fade=step(0, 1, 40), delay_s=2 * FRAME_S, duration_s=2, report_rate=30)
    assert run_loopback(shortest).statistics.frames == 62


@pytest.mark.parametrize("path", [ReturnPath(), ReturnPath(loss=0.2, repeat=0.2, jitter_s=0.2)])
def test_a_storm_costs_little_against_the_oracle(path):
    common = {
        "fade": fades.rain(storm_db=21, storm_s=120, seed=201),
        "duration_s": 120,
        "seed": 201,
    }
    adaptive = run_loopback(Loopback(**common, return_path=path))
    oracle = run_loopback(Loopback(**common, mode="oracle", ideal_sync=True))
    assert len(adaptive.by_rung) >= Ladder().index(15) - Ladder().index(-5)
    assert adaptive.goodput > 0.95 * oracle.goodput
    assert adaptive.loss_outside_outage <= 2e-3  # 3,663 frames resolve no finer
    assert adaptive.goodput < oracle.goodput < oracle.shannon_capacity


@pytest.mark.parametrize("latency_s", [0, 1])
def test_the_link_comes_back_after_a_blackout(latency_s):
    outcome = run_loopback(Loopback(fade=step(3, 8, 30), duration_s=11, latency_s=latency_s))
    line = outcome.timeline
    assert 0 <= outcome.frames_in_outage - outcome.frames_lost_in_outage <= 30 * latency_s
    assert outcome.frames_in_outage > 150
    assert line.rung[(line.time_s > 3.5) & (line.time_s < 8)].max() == 0
    assert line.frame_loss[line.time_s > 8.1].sum() == 0
    assert line.rung[line.time_s > 9.2].min() >= Ladder().index(15.5)


@pytest.mark.parametrize("index", [1, 4, 9])
@pytest.mark.parametrize("above_db", [0, 0.15])
def test_a_steady_channel_at_a_threshold_does_not_flap(index, above_db):
    ladder = Ladder("qpsk")
    esn0_db = ladder[index].threshold_db + above_db
    outcome = run_loopback(
        Loopback(fade=fades.awgn(), esn0_db=esn0_db, ladder=ladder, duration_s=40, ideal_sync=True)
    )
    assert outcome.rung_changes <= 3


@pytest.mark.parametrize("esn0_db", [-6, -2, 5, 15])
@pytest.mark.parametrize("mode", ["bpsk:turbo14", "qpsk:none"])
def test_the_estimate_holds_through_the_receiver(esn0_db, mode):
    scenario = Loopback(fade=fades.awgn(), esn0_db=esn0_db, mode=mode, duration_s=5)
    estimates = run_loopback(scenario).timeline.estimated_esn0_db
    assert np.nanmean(estimates) == pytest.approx(esn0_db, abs=0.2)


def test_a_hard_decision_link_adapts_on_error_counts():
    ladder = Ladder("qpsk:g2412@8.3,qpsk:h6357@12.3", soft=False)
    fade = fades.trace([0, 5, 17, 22, 34], [0, 0, 6, 6, 0])
    control = ControlSettings(measure="errors")
    outcome = run_loopback(
        Loopback(
            fade=fade, esn0_db=15, ladder=ladder, control=control, duration_s=45, ideal_sync=True
        )
    )
    line = outcome.timeline
    assert [line.rung[line.time_s > t][0] for t in (4, 19, 44)] == [1, 0, 1]
    assert outcome.loss_outside_outage < 0.01


def test_a_hard_decision_link_leaves_a_reed_solomon_rung_that_has_died():
    outcome = run_loopback(
        Loopback(
            fade=step(3, 9, 5),
            esn0_db=11,
            ladder=Ladder("qpsk:golay2x@1.1,qpsk:rs8@8.7", soft=False),
            control=ControlSettings(measure="errors", margin_db=1),
            duration_s=12,
            ideal_sync=True,
        )
    )
    line = outcome.timeline
    assert [line.rung[line.time_s > t][0] for t in (2.9, 3.6, 8.9, 11.5)] == [1, 0, 0, 1]
    assert outcome.statistics.frames_lost <= 0.5 / FRAME_S


def test_prediction_beats_the_last_value_on_rayleigh_fading():
    def outcome(predictor):
        control = ControlSettings(predictor=predictor, margin_db=6, hold_s=0)
        fade = fades.rayleigh(0.5, seed=202)
        return run_loopback(Loopback(fade=fade, esn0_db=10, control=control, duration_s=60))

    ar, last = outcome("ar"), outcome("last")
    assert ar.goodput > last.goodput
    assert ar.loss_outside_outage < last.loss_outside_outage / 2


def test_sequence_numbers_wrap():
    scenario = Loopback(
        fade=step(267, 270, 40),
        ladder=Ladder("qpsk:none@13", 1024),
        duration_s=275,
        ideal_sync=True,
        esn0_db=20,
        report_rate=1,
    )
    outcome = run_loopback(scenario)
    assert outcome.statistics.frames == np.ceil(275 / scenario.frame_s) > 2**16
    assert outcome.statistics.frames_lost == pytest.approx(3 / scenario.frame_s, abs=2)


def test_qpsk_capacity_has_its_known_points():
    # Binary signalling at rate 1/2 needs an Eb/N0 of 0.187 dB.
    assert qpsk_capacity([-30, 0.187, 30]) == pytest.approx([np.log2(1.001), 1, 2], rel=1e-3)


def test_the_hierarchical_blocks_close_the_loop():
    top, sink = gr.top_block(), afec.ber_sink()
    sender = afec.transmitter("bpsk:turbo14", lockstep=True, samples_per_symbol=4)
    channel = afec.fading_channel(fades.awgn(), 8, 1e6, 4, signal_power=sender.shaper.mean_power())
    receiver, controller = afec.receiver(samples_per_symbol=4), afec.rate_controller("qpsk")
    top.connect(afec.pattern_source(length=100_000), sender, channel, receiver, sink)
    top.msg_connect(receiver, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", sender, "decisions")
    run_flowgraph(top)
    assert (sink.statistics().bits, sink.statistics().errors) == (800_000, 0)
    assert sender.framer.rung() == "qpsk:turbo78"


def test_a_lockstep_flowgraph_ends_when_its_sink_does():
    top = gr.top_block()
    framer, deframer = afec.framer(lockstep=True), afec.deframer()
    controller, head = afec.rate_controller(), blocks.head(1, 10_000)
    top.connect(afec.pattern_source(), framer, deframer, head, blocks.null_sink(1))
    top.msg_connect(deframer, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", framer, "decisions")
    run_flowgraph(top, 10)
    assert not framer.counts().timed_out


def test_a_second_is_error_free_only_if_it_lost_no_frame():
    def dips(*starts_s):
        times_s = [t + edge for t in starts_s for edge in (0, 0, FRAME_S, FRAME_S)]
        return fades.trace([0, *times_s], [0, *[0, 30, 30, 0] * len(starts_s)])

    fade = dips(*(frame * FRAME_S for frame in (40, 55, 100, 140)))  # at 1.3, 1.8, 3.3 and 4.6 s
    scenario = Loopback(fade=fade, mode="qpsk:turbo12", duration_s=10, ideal_sync=True)
    statistics = run_loopback(scenario).statistics
    assert (statistics.frames_lost, statistics.availability.value) == (4, 1)
    assert statistics.error_free_seconds.value == pytest.approx(0.7, abs=0.01)


def test_the_outcome_holds_the_predictions_the_reasons_and_the_yardsticks():
    ladder = Ladder("qpsk:turbo14,qpsk:turbo12,qpsk:none")
    scenario = Loopback(fade=step(2, 9, 12), ladder=ladder, duration_s=4, ideal_sync=True)
    outcome = run_loopback(scenario)
    line, fell = outcome.timeline, np.searchsorted(outcome.timeline.time_s, 2)
    assert np.isnan(line.predicted_esn0_db[0])
    assert line.predicted_esn0_db[[fell + 5, -1]] == pytest.approx([16, 4], abs=0.3)
    assert line.margin_db[-1] == pytest.approx(4 - ladder[1].threshold_db, abs=0.3)
    assert sum(outcome.reasons.values()) == pytest.approx(1)
    assert outcome.reasons["no reports"] * line.time_s.size == pytest.approx(11)
    assert list(outcome.loss_if_fixed.values()) == pytest.approx([0, 0, 0.5], abs=0.01)
    shannon = np.log2(1 + 10 ** np.array([1.6, 0.4])).mean()
    assert outcome.to_dict()["shannon_capacity"] == pytest.approx(shannon, abs=0.02)


def test_a_scenario_and_its_outcome_pickle():
    scenario = Loopback(fade=fades.rayleigh(3, seed=4), duration_s=2, ideal_sync=True)
    outcome = run_loopback(scenario)
    again = pickle.loads(pickle.dumps(run_loopback(pickle.loads(pickle.dumps(scenario)))))
    assert again.to_dict() == outcome.to_dict()
    assert again.timeline.goodput.tolist() == outcome.timeline.goodput.tolist()
    assert pickle.loads(pickle.dumps(afec.ber_sink().statistics())).ber.high == 1


@pytest.mark.parametrize("duration_s", [1e-4, None])
def test_the_oracle_needs_little_memory_for_a_report_of_many_frames(duration_s):
    scenario = Loopback(fade=fades.rayleigh(1), symbol_rate=1e10, duration_s=duration_s)
    tracemalloc.start()
    oracle = OraclePolicy(scenario.ladder, scenario.fade, 16, 1e10, duration_s=duration_s)
    decisions = oracle.decide(0, 0, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (decisions[0].time_s, decisions[-1].until_s) == pytest.approx((0, 100))
    assert peak < 50e6


def test_the_default_delay_and_report_rate_give_way_to_long_frames():
    ladder = Ladder("qpsk:turbo12@1,qpsk:none@15", 65536)
    scenario = Loopback(fade=fades.awgn(), ladder=ladder, duration_s=3)
    assert run_loopback(scenario).statistics.frames == 12
    with pytest.raises(ValueError, match="pipeline"):
        Loopback(fade=fades.awgn(), ladder=ladder, delay_s=0.25)
