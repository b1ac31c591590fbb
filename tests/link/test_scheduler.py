"""The habits of GNU Radio's scheduler that make lib/blocks/link/wakeups.h necessary.

When one of these tests fails, a block can wait for "input or a message" by public means.
"""

import numpy as np

from gnuradio import blocks, gr

from support import run_flowgraph
from support.running import running, wait_until


class Idle(gr.basic_block):
    def __init__(self, needed):
        super().__init__("idle", [np.uint8], [np.uint8])
        self.needed, self.calls = needed, 0

    def forecast(self, *_):
        return [self.needed]

    def general_work(self, *_):
        self.calls += 1
        return 0


def between_a_short_source_and_a_sink(block):
    top = gr.top_block()
    top.connect(blocks.vector_source_b([1]), block, blocks.null_sink(1))
    return top


def test_a_block_that_asks_for_no_input_is_called_again_without_a_pause():
    block = Idle(needed=0)
    with running(between_a_short_source_and_a_sink(block)):
        wait_until(lambda: block.calls > 2000)


def test_a_block_that_asks_for_more_input_is_ended_with_its_source():
    block = Idle(needed=2)
    run_flowgraph(between_a_short_source_and_a_sink(block))
    assert block.calls == 0
