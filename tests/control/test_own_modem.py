"""The controller with a modem that is not ours."""

import contextlib
import math
import time
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import pmt
from gnuradio import afec, blocks, digital, gr
from gnuradio.afec import control

from support.coding import pdu
from support.running import running, wait_until

CODES = "h74,g2412,secded7264"
OPTIONS = [("MCS 0", 6e6, 4), ("MCS 4", 24e6, 13), control.Option("64QAM:3/4", 54e6, 22)]


@pytest.fixture
def clock(monkeypatch):
    """The computer's clock stands still, but where the test moves it."""
    fake = SimpleNamespace(now_s=1000.0)
    monkeypatch.setattr(time, "monotonic", lambda: fake.now_s)
    return fake


@contextlib.contextmanager
def told(controller):
    """Gives a function that sends one message, and returns the decision on it."""
    top, decisions = gr.top_block(), blocks.message_debug()
    top.msg_connect(controller, "decisions", decisions, "store")

    def tell(port, value):
        before = decisions.num_messages()
        controller._post(pmt.intern(port), pmt.to_pmt(value))
        wait_until(lambda: decisions.num_messages() > before)
        return pmt.to_python(decisions.get_message(before))

    with running(top):
        yield tell


def test_bare_codes_have_the_thresholds_that_theory_gives():
    def loses_one_in_1000(n, corrects):
        def excess(esn0_db):
            word = stats.binom.sf(corrects, n, stats.norm.sf(math.sqrt(2 * 10 ** (esn0_db / 10))))
            return word * 4096 / n - 1e-3

        return optimize.brentq(excess, 0, 15)

    ladder = afec.rate_controller(CODES, frame_symbols=4096).ladder
    assert [rung.code for rung in ladder] == ["g2412", "h74", "secded7264"]
    theory = [loses_one_in_1000(*code) for code in ((24, 3), (7, 1), (72, 1))]
    assert ladder.thresholds_db == pytest.approx(theory, abs=0.4)
    soft = afec.rate_controller(CODES, frame_symbols=4096, soft=True).ladder
    assert soft.thresholds_db[0] < theory[0] - 1


@pytest.mark.parametrize(
    ("ladder", "steps"),
    [
        ("g2412@4,h74@7", [(12, "h74"), (5, "g2412")]),
        (OPTIONS, [(30, "64QAM:3/4"), (17.5, "MCS 4"), (8, "MCS 0")]),
        ("fast=3@15, slow=1/2@4", [(20, "fast"), (math.nan, "slow")]),
    ],
)
def test_a_plain_snr_chooses_the_rung(ladder, steps):
    controller = afec.rate_controller(ladder)
    with told(controller) as tell:
        for snr_db, rung in steps:
            wait_until(lambda snr_db=snr_db, rung=rung: tell("snr", snr_db)["rung"] == rung, 5)
        assert tell("snr", -math.inf)["fallback"] == steps[-1][1]
    assert controller.bad_messages == 0


def test_a_plain_snr_reaches_the_top_of_our_own_ladder(clock):
    controller = afec.rate_controller()
    with told(controller) as tell:
        for _ in range(50):
            clock.now_s += 0.1
            chosen = tell("snr", 25.0)["rung"]
    fastest = controller.ladder[-1]
    assert (chosen, fastest.bits_per_symbol) == (fastest.name, pytest.approx(6.96, abs=0.01))


class Watched(control.AdaptivePolicy):
    """Keeps the times of the reports since each start."""

    def restart(self):
        super().restart()
        self.lives = [*getattr(self, "lives", []), []]

    def observe(self, report):
        super().observe(report)
        self.lives[-1].append(report.time_s)


@pytest.mark.parametrize(("first_s", "speed"), [(0.0, 1), (3600.0, 1), (0.0, 0.5)])
def test_a_probe_and_a_slow_decoder_feed_one_policy(clock, first_s, speed):
    """The decoder's clock may have begun at any time, and run at any speed."""
    ladder = afec.rate_controller("g2412@4,h74@7,none@20").ladder
    policy = Watched(ladder)
    with told(afec.rate_controller(ladder, policy=policy)) as tell:

        def packet(time_s, source):
            counts = {"frames_heard": 1, "frames": 1, "bits": 4000, "bits_corrected": 0}
            return tell("reports", counts | {"time_s": time_s, "source": source})

        for k in range(1, 11):
            for step_s in (2.5, 0.25):
                clock.now_s += step_s
                assert tell("snr", 12.0)["rung"] == "h74"
            clock.now_s += 0.25
            time_s = first_s + 3 * speed * k - 1
            decision = packet(time_s, source=7)
            assert (decision["rung"], decision["time_s"]) == ("h74", pytest.approx(time_s + 0.25))
        assert packet(0.5, source=8)["time_s"] == 0.75
    before, after = policy.lives
    assert (len(before), after) == (30, [0.5])
    assert all(a < b for a, b in pairwise(before))


def test_gnu_radios_snr_probe_needs_no_glue(rng):
    top, controller = gr.top_block(), afec.rate_controller("g2412@4,h74@7,none@20")
    symbols = blocks.vector_source_c(rng.choice([-1.0, 1.0], 10_000).tolist(), repeat=True)
    channel = afec.fading_channel(afec.fades.awgn(), 12, 1e6)
    probe = digital.probe_mpsk_snr_est_c(digital.SNR_EST_M2M4, 10_000, 1e-3)
    top.connect(symbols, blocks.throttle(gr.sizeof_gr_complex, 1e6), channel, probe)
    top.msg_connect(probe, "snr", controller, "snr")
    with running(top):
        wait_until(lambda: controller.rung() == "h74")
        channel.set_attenuation_db(7)
        wait_until(lambda: controller.rung() == "g2412" and controller.esn0_db() < 6)


def test_a_report_needs_only_a_measure():
    with told(afec.rate_controller(CODES, margin_db=0, hold_s=0)) as tell:
        assert tell("reports", {"esn0_db": 15})["rung"] == "secded7264"
        assert tell("reports", {"frames_heard": 0})["reason"] == "no signal"
    with told(afec.rate_controller(CODES, margin_db=0, hold_s=0, predictor="last")) as tell:
        assert tell("reports", {"bits": 10**7, "bits_corrected": 0})["rung"] == "secded7264"
        decision = tell("reports", {"bits": 10**5, "bits_corrected": 596})
    assert (decision["rung"], decision["predicted_db"]) == ("g2412", pytest.approx(5, abs=0.1))


def test_an_snr_goes_into_reports_that_have_none():
    with told(afec.rate_controller(OPTIONS, margin_db=0, hold_s=0)) as tell:
        tell("snr", 15)
        assert tell("reports", {"frames": 10, "frames_lost": 0})["rung"] == "MCS 4"


def test_bad_messages_are_counted_and_one_error_names_all_the_keys(capfd):
    controller = afec.rate_controller(OPTIONS)
    with told(controller) as tell:
        for port, bad in (
            ("snr", "high"),
            ("snr", {"a": 1}),
            ("reports", {"snr": 1}),
            ("override", "MCS 9"),
        ):
            controller._post(pmt.intern(port), pmt.to_pmt(bad))
        wait_until(lambda: controller.bad_messages == 4)
        controller.set_override("MCS 4")
        assert tell("snr", 0)["rung"] == "MCS 4"
    assert "needs esn0_db, or both bits and bits_corrected" in "".join(capfd.readouterr())


@pytest.mark.parametrize("ladder", [CODES, "nr_ldpc(rate=0.5)@0,rs8+v27p78@5,none@8"])
def test_encoder_decoder_and_controller_wire_together(ladder):
    top, controller = gr.top_block(), afec.rate_controller(ladder)
    encoder, decoder = afec.adaptive_encoder(controller.ladder), afec.adaptive_decoder(ladder)
    top.msg_connect(
        blocks.message_strobe(pdu(np.zeros(4000, np.uint8)), 5), "strobe", encoder, "in"
    )
    top.msg_connect(encoder, "out", decoder, "in")
    top.msg_connect(decoder, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", encoder, "decisions")
    assert encoder.code() == controller.ladder[0].name
    with running(top):
        wait_until(lambda: decoder.code() == controller.ladder[-1].name)
    assert (decoder.lost(), encoder.malformed(), controller.bad_messages) == (0, 0, 0)


@pytest.mark.parametrize(
    ("ladder", "cause"),
    [
        ("fastest", "unknown ladder 'fastest'"),
        ("h74,h75", "h75"),
        ("qpsk:h74,g2412", "lacks a modulation"),
        ("slow=1@4,fast", "a label, a rate and a threshold"),
        ("a=1@4,a=2@9", "label of its own"),
        ([("a", 0, 4)], "the rate of a"),
        ([("a", 1, math.nan)], "the threshold of a"),
    ],
)
def test_a_bad_ladder_is_refused(ladder, cause):
    for check in (afec.rate_controller, control.check_ladder):
        with pytest.raises(ValueError, match=cause):
            check(ladder)


def test_the_decoders_reports_cross_the_return_path():
    top, controller = gr.top_block(), afec.rate_controller(CODES)
    encoder, decoder = afec.adaptive_encoder(CODES), afec.adaptive_decoder(CODES)
    listener = afec.report_receiver("127.0.0.1:0")
    source = blocks.message_strobe(pdu(np.zeros(4000, np.uint8)), 5)
    top.msg_connect(source, "strobe", encoder, "in")
    top.msg_connect(encoder, "out", decoder, "in")
    top.msg_connect(decoder, "reports", afec.report_sender(f"127.0.0.1:{listener.port}"), "reports")
    top.msg_connect(listener, "reports", controller, "reports")
    with running(top):
        wait_until(lambda: controller.rung() == "secded7264", 10)
