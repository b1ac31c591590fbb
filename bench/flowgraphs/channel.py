"""The fading channel, with its noise, against GNU Radio's fading model, which adds none."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from measure import Row, alternate

from gnuradio import afec, blocks, channels, gr
from gnuradio.afec import fades

SAMPLE_RATE = 1e6
#: For us and the peer alike, so that neither is timed mostly in the scheduler.
BUFFER_SAMPLES = 1 << 17


def speed(make_block: Callable[[], Any], samples: int) -> float:
    """Samples for each second of CPU time, that of the source and the sink included."""
    size = gr.sizeof_gr_complex
    top = gr.top_block()
    chain = blocks.null_source(size), blocks.head(size, samples), make_block()
    for block in chain:
        block.set_min_output_buffer(0, BUFFER_SAMPLES)
    top.connect(*chain, blocks.null_sink(size))
    start = time.process_time()
    top.run()
    return samples / (time.process_time() - start)


def rows(wanted: Callable[[str], bool]) -> Iterator[Row]:
    for name, fade, doppler_hz in (
        ("Rayleigh, 10 Hz", fades.rayleigh(10), 10),
        ("Rayleigh, 200 Hz", fades.rayleigh(200), 200),
        ("rain storm", fades.rain(storm_db=16, storm_s=40), 10),
    ):
        if wanted(work := f"fading channel with noise at 1 Msample/s: {name}"):
            ours = partial(afec.fading_channel, fade, 10, SAMPLE_RATE)
            theirs = partial(channels.fading_model, 8, doppler_hz / SAMPLE_RATE, False, 0, 0)
            speeds = alternate(partial(speed, ours, 40_000_000), partial(speed, theirs, 1_000_000))
            yield Row(work, "channels.fading_model", *speeds, goal=20, unit="sample")
