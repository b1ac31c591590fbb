"""Today's transmitter, for a receiver of the first release.

frames-v1.json was made by that release. For each rung it holds the CRC-32 of the signs of I and Q
in one frame.
"""

import hmac
import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.link.return_path._datagrams import Listener

from support import run_flowgraph
from support.frames import stored

RELEASED = json.loads(Path(__file__).with_name("frames-v1.json").read_text())


@pytest.mark.filterwarnings("ignore:.*catastrophic")
def test_a_released_rung_is_sent_bit_for_bit_as_it_was():
    frames = afec.FrameCodec(4096)
    for rung, check in RELEASED.items():
        symbols = frames.encode(rung, bytes(range(40)), 5, 7)
        assert zlib.crc32(np.sign(symbols.view("f4")).astype("i1")) == check, rung
        assert frames.frame_version(rung) == 1


def released_reports(esn0_db):
    """What a listener makes of five seconds of that release's datagrams."""
    listener, token = Listener(b""), bytes(8)
    for count in range(1, 51):
        times = count / 10, (count + 1) / 10
        body = struct.pack(">ddQIIIQQddd", *times, 7, 3, 3, 0, 9, 0, esn0_db, 0.05, times[0] - 0.05)
        said = b"AFEC\1\0released" + count.to_bytes(8) + token + body + bytes([1, *bytes(6)])
        heard = listener.hear(said + hmac.digest(b"", said, "sha256")[:16], times[0])
        if isinstance(heard, bytes):
            token = heard[22:30]
        else:
            yield heard.to_dict()


@pytest.mark.parametrize(("news", "last"), [({}, "qpsk:none"), ({"frame_version": 2}, "256nuqam")])
def test_a_released_receivers_reports_get_only_the_rungs_that_it_knows(news, last):
    top, controller, store = gr.top_block(), afec.rate_controller(), blocks.message_debug()
    top.msg_connect(controller, "decisions", store, "store")
    for report in released_reports(20.0):
        controller._post(pmt.intern("reports"), pmt.to_pmt(report | news))
    controller._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top)

    decisions = stored(store)
    assert decisions[-1]["rung"].startswith(last)
    named = {decision[key] for decision in decisions for key in ("rung", "fallback")}
    assert (named <= set(RELEASED)) == (not news)


def test_the_shapers_mean_power_is_still_what_flowgraphs_type():
    assert afec.pulse_shaper().mean_power() == pytest.approx(0.39, abs=0.001)
