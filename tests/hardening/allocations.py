"""Prints as JSON the heap allocations that each block makes for a frame or a message.

It needs count_allocations.c preloaded. The scheduler's share is included.
"""

import ctypes
import json

from gnuradio import afec, blocks, gr

PREFIXES = ((ctypes.c_char * 16) * 16).in_dll(ctypes.CDLL(None), "prefixes")
ALLOCATIONS = (ctypes.c_long * 16).in_dll(ctypes.CDLL(None), "allocations")


def link(top, frames, rung, reports=False):
    framer, deframer, sink = (
        afec.framer(rung, frame_limit=frames),
        afec.deframer(),
        afec.link_sink(),
    )
    noise = blocks.add_cc()
    top.connect(blocks.vector_source_c(afec.add_noise([0j] * 10_007, 0.125, 1), True), (noise, 1))
    top.connect(afec.pattern_source(), framer, noise, deframer, blocks.null_sink(1))
    top.connect((deframer, 1), (sink, 0))
    top.connect((framer, 1), (sink, 1))
    if reports:
        top.msg_connect(deframer, "reports", blocks.message_debug(), "store")
    top.run()
    assert deframer.counts().frames_intact == frames


def waveform(top, frames):
    channel = afec.fading_channel(afec.fades.rayleigh(1), 40, 500e3, 2)
    sender = afec.transmitter(frame_limit=frames)
    top.connect(afec.pattern_source(), sender, channel, afec.synchroniser(), blocks.null_sink(8))
    top.run()


def coders(top, messages):
    chain = afec.encoder("rs8", 1000), afec.convolutional_encoder("v27")
    chain += afec.convolutional_decoder("v27"), afec.decoder("rs8", 1000)
    top.connect(afec.pattern_source(length=1000 * messages), *chain, blocks.null_sink(1))
    top.run()


def per_frame(names, run, *settings):
    for i, name in enumerate([*names, ""]):
        PREFIXES[i].value = name.encode()

    def count(frames):
        ALLOCATIONS[:] = [0] * 16
        run(gr.top_block(), frames, *settings)
        return ALLOCATIONS[: len(names)]

    _, few, many = map(count, (5, 50, 450))
    assert all(few), "a name matches no thread"
    return {name: (b - a) / 400 for name, a, b in zip(names, few, many, strict=True)}


ENDS = ["framer", "deframer"]
found = {
    f"{name}, {rung}": count
    for rung in ("qpsk:turbo12", "qpsk:v27", "bpsk:g2412")
    for name, count in per_frame(ENDS, link, rung).items()
}
for name, count in per_frame(ENDS, link, "qpsk:turbo12", True).items():
    found[f"{name} with reports"] = count
found |= per_frame(["pulse_shaper", "fading", "synchroniser"], waveform)
found |= per_frame(["afec_encoder", "afec_convol", "afec_decoder"], coders)
print(json.dumps(found))
