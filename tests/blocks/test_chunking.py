"""What a stream block puts out does not depend on how its input is cut into calls."""

from itertools import accumulate, repeat

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import random_bytes, run_flowgraph
from support.coding import stream, tag
from support.feeder import Feeder, random_pieces

LENGTHS = [96, 5, 1, 2000, 12, 47] * 4
TAGS = [tag(at, "packet_len", n) for at, n in zip(accumulate([0, *LENGTHS]), LENGTHS, strict=False)]

CODERS = {
    "messages": (lambda: afec.encoder("g2412", 100), lambda: afec.decoder("g2412", 100, True)),
    "packets": (
        lambda: afec.encoder("v27", 100, "packet_len"),
        lambda: afec.decoder("v27", 100, True, "packet_len"),
    ),
    "continuous": (
        lambda: afec.convolutional_encoder("v27p34"),
        lambda: afec.convolutional_decoder("v27p34", soft=True),
    ),
    "aligning": (
        lambda: afec.convolutional_encoder("v27"),
        lambda: afec.convolutional_decoder("v27", soft=True, align=True),
    ),
    "adaptive": (
        lambda: afec.adaptive_encoder("v27", "packet_len"),
        lambda: afec.adaptive_decoder("v27", "packet_len", soft=True),
    ),
}


def schedules(rng):
    yield repeat((0, 1 << 20))
    yield repeat((0, 997))
    for _ in range(3):
        yield random_pieces(rng)


def outputs(rng, make, values, tags):
    """The set of different (bytes, tags) that the schedules bring out."""
    found = set()
    for schedule in schedules(rng):
        top, block, sink = gr.top_block(), make(), blocks.vector_sink_b()
        feeder = Feeder(block, [values], schedule, tags=tags)
        feeder.connect_in(top)
        top.connect(block, sink)
        run_flowgraph(top, 60)
        tagged = sorted((each.offset, str(each.key), str(each.value)) for each in sink.tags())
        found.add((bytes(sink.data()), *tagged))
    return found


@pytest.mark.parametrize("name", CODERS)
def test_coders(rng, name):
    encoder, decoder = CODERS[name]
    data = random_bytes(rng, sum(LENGTHS))
    tags = [*TAGS, *(tag(at, "other", at) for at in range(0, len(data), 333))]
    assert len(outputs(rng, encoder, data, tags)) == 1

    coded, found = stream(data, encoder(), tags=TAGS)
    tags = [tag(8 * at, "packet_len", 8 * n) for at, n in found["packet_len"]]
    ((decoded, *_),) = outputs(rng, decoder, afec.bpsk_llrs(coded, 1, seed=1), tags)
    assert len(decoded) > len(data) / 2


def test_the_ber_sink(rng):
    top, sent = gr.top_block(), blocks.vector_sink_b()
    top.connect(afec.pattern_source(length=60_000), sent)
    run_flowgraph(top)
    packets = np.uint8(sent.data()).reshape(-1, 200)
    received = packets[rng.random(len(packets)) > 0.1].ravel()
    received ^= np.packbits(rng.random(8 * len(received)) < 0.003)
    gaps = [tag(at, "afec_lost", 0) for at in range(5000, 50_000, 7001)]
    for gap in gaps:
        gap.value = pmt.from_uint64(300)

    found = set()
    for schedule in schedules(rng):
        top, sink = gr.top_block(), afec.ber_sink()
        feeder = Feeder(sink, [received], schedule, tags=gaps)
        feeder.connect_in(top)
        run_flowgraph(top, 60)
        found.add(repr(sink.statistics()))
    assert len(found) == 1
    assert sink.statistics().bits == 8 * (len(received) - 300 * len(gaps))
