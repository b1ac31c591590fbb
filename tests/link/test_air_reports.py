"""Reports in the control field, and the trailer that holds them."""

import contextlib
import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmt
from gnuradio import blocks, gr
from gnuradio.afec import _link
from gnuradio.afec.control import Receipt, Report
from gnuradio.afec.link.return_path._control_field import AirReport, pack, unpack

from support import run_flowgraph
from support.frames import build_frame, header_of
from support.running import running, wait_until

FRAME_S = 1 / 32
REPORT = Report(
    time_s=300 * FRAME_S,
    next_time_s=303 * FRAME_S,
    frames=3,
    frames_heard=2,
    frames_lost=1,
    esn0_db=-3.5,
    esn0_error_db=0.125,
    measured_s=298.5 * FRAME_S,
    esn0_low_db=-4.0,
    esn0_high_db=-3.0,
)


def test_the_bytes_are_those_in_the_manual():
    air = AirReport(replace(REPORT, receipt=Receipt(7, 9, (5, 2**48))), (7, 9), 0.25)
    fixed = struct.pack(">BI3B5e2He", 0x13, 300, 3, 2, 1, -3.5, 0.125, -4, -3, 1.5, 7, 9, 0.25)
    assert pack(air, FRAME_S, 100) == fixed + (5).to_bytes(7) + (2**48).to_bytes(7)
    assert unpack(pack(air, FRAME_S, 100), FRAME_S) == air


def test_a_report_of_silence_has_no_estimate():
    air = AirReport(Report(1, 1 + 3 * FRAME_S, frames=3, frames_lost=3), None)
    assert unpack(pack(air, FRAME_S, 24), FRAME_S) == air


@pytest.mark.parametrize("room", [38, 60, 255, 5000])
def test_a_receipt_that_is_cut_to_fit_confirms_no_missing_byte(room):
    missing = tuple(range(10, 138))
    field = pack(AirReport(replace(REPORT, receipt=Receipt(1, 2, missing)), (1, 2)), FRAME_S, room)
    edges = unpack(field, FRAME_S).report.receipt.missing
    assert min(room, 255) - 14 < len(field) <= min(room, 255)
    assert edges == (*missing[: len(edges) - 1], missing[-1])


@given(st.integers(0, 40), st.binary(max_size=6), st.integers(0, 60))
def test_a_damaged_field_is_a_report_or_a_value_error(at, junk, length):
    field = pack(AirReport(replace(REPORT, receipt=Receipt(7, 9, (5, 6))), (7, 9)), FRAME_S, 100)
    with contextlib.suppress(ValueError):
        report = unpack((field[:at] + junk + field[at + len(junk) :])[:length], FRAME_S).report
        assert report.rung is None


class Hooks:
    def __init__(self, control=b"", tag=b""):
        self.control, self.tag, self.covered, self.heard = control, tag, [], []

    def await_turn(self, frame):
        return True

    def add_to(self, *_):
        return self.control, len(self.tag), False

    def sign(self, covered):
        self.covered.append(covered)
        return self.tag

    def admit(self, *frame):
        self.heard.append(frame)
        return frame[-2] != b"bad"


@pytest.mark.parametrize(("control", "tag"), [(b"news\0", b""), (b"", b"\1\0"), (b"a", b"b" * 39)])
def test_the_framer_writes_the_trailer_of_the_frame_format(control, tag):
    top, hooks, sink = gr.top_block(), Hooks(control, tag), blocks.vector_sink_c()
    framer = _link._hooked_framer(hooks, "qpsk:h74", 1024, 250e3, 5, 1, False, False, 9, 9)
    top.connect(framer, blocks.head(8, 1024), sink)
    with running(top):
        wait_until(lambda: len(sink.data()) == 1024)
    parts = {"control": control or None, "tag": tag or None}
    expected = build_frame("qpsk:h74", symbols=1024, stream=5, flags=2, **parts)
    assert np.allclose(sink.data(), expected, atol=1e-6)


def test_the_deframer_hands_over_the_trailer_and_forgets_a_refused_frame():
    frames = [
        build_frame("qpsk:none", b"good", stream=3, control=b"news", tag=b"ok"),
        build_frame("qpsk:none", b"evil", stream=4, number=1, tag=b"bad"),
    ]
    top, hooks, sink, store = (
        gr.top_block(),
        Hooks(),
        blocks.vector_sink_b(),
        blocks.message_debug(),
    )
    deframer = _link._hooked_deframer(hooks, 8192, 250e3, 0, [])
    top.connect(blocks.vector_source_c(np.ravel(frames)), deframer, sink)
    top.msg_connect(deframer, "reports", store, "store")
    run_flowgraph(top)

    *fields, covered = hooks.heard[0]
    assert fields == [0, "qpsk:none", 1876, 3, 0, b"news", b"ok"]
    head = header_of("qpsk", "none", 2).to_bytes(2) + b"\0\3\0\0\x70" + bytes(6)
    assert covered == head + b"good\1".ljust(1876 - 8, b"\0") + b"news\4"
    assert (bytes(sink.data()), deframer.counts().streams) == (b"good", 1)
    last = pmt.to_python(store.get_message(2))
    assert (last["frames_heard"], "esn0_db" in last) == (0, False)
