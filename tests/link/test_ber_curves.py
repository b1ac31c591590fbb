"""The block that measures BER curves for a Qt sink."""

import numpy as np
import pytest
from scipy import stats

from gnuradio import afec, blocks, gr

from support import run_flowgraph


@pytest.mark.parametrize("soft", [True, False])
def test_its_curves_are_those_of_theory(soft):
    ebn0_db = np.array([0, 3, 6, 20, 21])
    source = afec.ber_curves("none,rep3", ebn0_db, soft=soft, most_bits=1e6)
    top, sinks = gr.top_block(), [blocks.vector_sink_f(len(ebn0_db)) for _ in range(2)]
    for port, sink in enumerate(sinks):
        top.connect((source, port), sink)
    run_flowgraph(top)

    def q(share):
        return stats.norm.sf(np.sqrt(2 * share * 10 ** (ebn0_db[:3] / 10)))

    repeated = q(1) if soft else stats.binom.sf(1, 3, q(1 / 3))
    for sink, theory in zip(sinks, (q(1), repeated), strict=True):
        assert sink.data()[-5:] == pytest.approx([*np.log10(theory), -99, -99], abs=0.08)
    assert source.bits[0, -1] == 0
