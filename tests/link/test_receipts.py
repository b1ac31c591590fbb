"""What a reliable framer makes of receipts."""

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.control import _pmt

from support.running import running, wait_until


@pytest.mark.parametrize("sequence", [1, 2, 5, 40_000])
def test_a_receipt_whose_count_ran_ahead_in_idle_slots_still_brings_a_resend(sequence):
    top, framer = gr.top_block(), afec.framer(pdus=True, reliable=True, stream=3)
    top.connect(framer, blocks.null_sink(gr.sizeof_gr_complex))
    receipt = {"stream": 3, "sequence": sequence, "missing": np.array([0, 2.0**48])}
    with running(top):
        framer._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, [1, 2])))
        wait_until(lambda: framer.counts().frames == 2)
        framer._post(pmt.intern("decisions"), _pmt.from_dict(receipt))
        wait_until(lambda: framer.counts().bytes_resent == framer.counts().bytes_sent)
