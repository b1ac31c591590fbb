"""What each end of a link knows of the data that the other has."""

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support.frames import Reception, frames_of
from support.running import running, wait_until


@pytest.mark.parametrize("sequence", [1, 2, 5, 40_000])
def test_a_receipt_whose_count_ran_ahead_in_idle_slots_still_brings_a_resend(sequence):
    top, framer = gr.top_block(), afec.framer(pdus=True, reliable=True, stream=3)
    top.connect(framer, blocks.null_sink(gr.sizeof_gr_complex))
    receipt = {"stream": 3, "sequence": sequence, "missing": np.array([0, 2.0**48])}
    with running(top):
        framer._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, [1, 2])))
        wait_until(lambda: framer.counts().frames == 2)
        framer._post(pmt.intern("decisions"), pmt.to_pmt(receipt))
        wait_until(lambda: framer.counts().bytes_resent == framer.counts().bytes_sent)


def test_bytes_that_only_an_earlier_receiver_has_are_counted():
    top, framer = gr.top_block(), afec.framer(pdus=True, reliable=True, stream=3)
    top.connect(framer, blocks.null_sink(gr.sizeof_gr_complex))
    with running(top):
        framer._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(9, range(9))))
        wait_until(lambda: framer.counts().frames == 2)
        for first_missing in (7, 0):
            receipt = {"stream": 3, "sequence": 1, "missing": np.array([first_missing, 2.0**48])}
            framer._post(pmt.intern("decisions"), pmt.to_pmt(receipt))
        wait_until(lambda: framer.counts().bytes_skipped == 7)


def spoilt(frames, which):
    """Their headers are heard, and their bodies fail."""
    frames = frames.copy()
    frames[which, 1000:3000] *= -1
    return frames


@pytest.mark.parametrize(
    ("first", "second", "stray"),
    [
        ([], [], 0),
        ([0, 1], [0, 2], 0),  # these show as lost bytes
        ([-2, -1], [-2, -1], 0),  # these only repeat the end
        ([-2], [-1], 0),
        ([], range(6), 6),
        ([-2, -1], range(6), 6),
        (range(6), [], 6),
        (range(6), [0], 6),
    ],
)
def test_frames_that_no_stream_accounts_for_are_counted(rng, first, second, stray):
    sent = [frames_of(rng.bytes(7000), stream=number) for number in (1, 2)]
    assert len(sent[0]) == 6
    counts = Reception(np.r_[spoilt(sent[0], list(first)), spoilt(sent[1], list(second))]).counts
    assert (counts.frames_stray, counts.frames_failed) == (stray, len(first) + len(second))
