"""A report as bytes, alone and in the control field of a transceiver's frames."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.control import Report

from support import run_flowgraph
from support.frames import PDUS, build_frame, header_of
from support.reports import PACKED, REPORT, fields_of, leb128, message_of, tag
from support.running import running, wait_until

KEY = b"sixteen characters or more"


def test_the_bytes_are_those_in_the_manual():
    assert afec.pack_report(message_of(REPORT)) == PACKED
    assert fields_of(afec.unpack_report(PACKED)) == REPORT


def test_a_report_of_silence_has_no_optional_part():
    silence = {"time_s": 1.0, "next_time_s": 1.5, "frames": 3, "frames_lost": 3}
    packed = afec.pack_report(message_of(silence))
    assert packed == leb128(0x20, 1_000_000, 500_000, 3, 0, 3, 0, 0)
    assert Report.from_dict(fields_of(afec.unpack_report(packed))) == Report(**silence)


@pytest.mark.parametrize("room", [0, 48, 60, 150])
def test_a_receipt_that_is_cut_to_fit_confirms_no_missing_byte(room):
    missing = list(range(1000, 129_000, 1000))
    packed = afec.pack_report(message_of(REPORT | {"missing": missing, "lacking": []}), room)
    edges = fields_of(afec.unpack_report(packed))["missing"]
    assert edges == [*missing[: len(edges) - 1], missing[-1]]
    assert room - 5 < len(packed) <= room if room else len(edges) == 2


def test_words_that_do_not_fit_are_left_for_a_later_receipt():
    lacking = [n for sequence in range(100, 200) for n in (sequence, 900)]
    packed = afec.pack_report(message_of(REPORT | {"sequence": 210, "lacking": lacking}), 100)
    report = fields_of(afec.unpack_report(packed))
    assert len(packed) <= 100
    assert report["lacking"] == lacking[: 2 * (report["sequence"] - 99)] != []


@given(st.integers(0, 60), st.binary(max_size=9), st.integers(0, 70))
def test_damaged_bytes_are_a_valid_report_or_a_value_error(at, junk, length):
    message = None
    with contextlib.suppress(ValueError):
        message = afec.unpack_report((PACKED[:at] + junk + PACKED[at + len(junk) :])[:length])
    assert message is None or Report.from_dict(pmt.to_python(message)).rung is None


@pytest.mark.parametrize(
    "change", [{"time_s": "soon"}, {"frames_lost": 301}, {"bits": -1}, {"missing": [9, 5]}]
)
def test_an_impossible_report_is_not_packed(change):
    with pytest.raises(ValueError, match=r"must|wrong_type"):
        afec.pack_report(message_of(REPORT | change))


def test_a_report_of_another_version_is_named():
    of_release_0_2 = bytes.fromhex("11 00000064 03 03 01 4a40 2c00 4a00 4a80 3e00 0007 0063 3400")
    with pytest.raises(ValueError, match="of version 1, not 2; upgrade both ends"):
        afec.unpack_report(of_release_0_2)


def test_a_transceivers_frame_has_the_tag_of_the_frame_format(tmp_path):
    (tmp_path / "key").write_bytes(KEY)
    end = afec.transceiver("qpsk:none@12", key_file=tmp_path / "key", frame_symbols=1024)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.null_source(8), end, blocks.null_sink(8))
    first_frame = blocks.head(8, 1024)
    top.connect(end.framer, first_frame, sink)
    with running(top):
        wait_until(lambda: len(sink.data()) == 1024)

    plain = build_frame("qpsk:none", symbols=1024, tag=bytes(39))
    flips = np.sign(np.array(sink.data(), "c8").view("f4")) != np.sign(plain.view("f4"))
    labels = flips.reshape(-1, 2)[384:].reshape(-1, 128, 2)[:, :124].reshape(-1, 2)
    change = np.packbits(np.c_[labels[:, 0], np.roll(labels[:, 1], -len(labels) // 2)]).tobytes()
    stream, sent = change[:2], change[-44:-5]
    fields = header_of("qpsk", "none").to_bytes(2) + stream + bytes([0, 0, PDUS + 16 + 64])
    covered = (fields + bytes(6) + b"\1").ljust(2 + len(change) - 44, b"\0")
    assert sent == tag(KEY, b"AFEC frame 1", 0, sent[1:9], bytes(8), 0, covered)


def test_a_transceiver_takes_reports_from_frames_and_counts_those_that_are_bad():
    good = leb128(0x21, 100_000, 100_000, 3, 3, 0, 250, 0, 11_250, 0, 0, 30, 50_000)
    frames = [
        build_frame("qpsk:none", stream=3, number=number, flags=PDUS, control=control)
        for number, control in enumerate([b"\x11old", good, good, good[:-1], None, None])
    ]
    top, end = gr.top_block(), afec.transceiver("qpsk:v27@5,qpsk:none@12", clock="computer")
    source = blocks.vector_source_c(np.ravel(frames))
    top.connect(source, afec.pulse_shaper(), end, blocks.null_sink(8))
    run_flowgraph(top)
    assert end.controller.esn0_db() == pytest.approx(12.5)
    assert (end.deframer.counts().bad_reports, end.controller.stale_reports) == (2, 0)
