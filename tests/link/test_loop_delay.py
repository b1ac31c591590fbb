"""The measured delay, against a loop whose delay is known to the frame."""

import math

import pytest

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.control import ReturnPath

from support import run_flowgraph
from support.running import running, wait_until

FRAME_S = 1024 / 250e3
LADDER = "qpsk:g2412@4,qpsk:h74@8"


def loop(delay_frames, **settings):
    top = gr.top_block()
    framer = afec.framer("qpsk:h74", frame_symbols=1024, lockstep=True, frame_limit=400)
    deframer = afec.deframer(frame_symbols=1024, report_rate=1 / (3 * FRAME_S))
    controller = afec.rate_controller(
        LADDER, delay_frames * FRAME_S, frame_symbols=1024, **settings
    )
    top.connect(afec.pattern_source(), framer, deframer, blocks.null_sink(1))
    top.msg_connect(deframer, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", framer, "decisions")
    assert math.isnan(framer.counts().loop_delay_s)
    run_flowgraph(top)
    return framer


@pytest.mark.parametrize("loss", [0, 0.3])
@pytest.mark.parametrize("delay_frames", [0, 3, 4, 11, 90])
def test_the_framer_measures_the_loops_delay(delay_frames, loss):
    framer = loop(delay_frames, return_path=ReturnPath(loss=loss))
    assert framer.counts().loop_delay_s == pytest.approx(delay_frames * FRAME_S)


def test_a_controller_predicts_over_the_delay_that_its_framer_measured():
    top, store = gr.top_block(), blocks.message_debug()
    controller = afec.rate_controller(LADDER, 1, timed_by=loop(11))
    top.msg_connect(controller, "decisions", store, "store")
    with running(top):
        controller._post(pmt.intern("reports"), pmt.to_pmt({"time_s": 2.0, "esn0_db": 9.0}))
        wait_until(store.num_messages)
    assert pmt.to_python(store.get_message(0))["time_s"] == pytest.approx(2 + 11 * FRAME_S)


@pytest.mark.parametrize("echo", [6 << 16, 5 << 16 | 2, 5 << 16 | 40_000])
def test_the_echo_of_a_frame_that_was_never_sent_times_nothing(echo):
    top, framer = gr.top_block(), afec.framer(lockstep=True, stream=5, frame_limit=3)
    top.connect(afec.pattern_source(), framer, blocks.null_sink(8))
    decision = {"rung": "qpsk:h74", "time_s": 16384 / 250e3, "until_s": 1.0, "echo": echo}
    framer._post(pmt.intern("decisions"), pmt.to_pmt(decision))
    run_flowgraph(top)
    assert (framer.rung(), math.isnan(framer.counts().loop_delay_s)) == ("qpsk:h74", True)
