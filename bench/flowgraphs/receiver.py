"""The whole receiver with decoding, beside GNU Radio's usual demodulator with no FEC."""

import functools
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import Row, alternate

from gnuradio import afec, blocks, channels, digital, gr
from gnuradio.afec.control import Ladder, Rung
from gnuradio.filter import fir_filter_ccf, firdes

SPS, ROLLOFF, FRAMES = 2, 0.35, 500
SAMPLES = FRAMES * afec.DEFAULT_FRAME_SYMBOLS * SPS


def record(path: Path, rung: Rung) -> None:
    """Frames 1 dB above the rung's threshold, with carrier and clock offsets."""
    top, shaper = gr.top_block(), afec.pulse_shaper(SPS, ROLLOFF)
    noise_voltage = (shaper.mean_power() * SPS / 10 ** ((rung.threshold_db + 1) / 10)) ** 0.5
    sink = blocks.file_sink(8, str(path))
    top.connect(
        afec.pattern_source(),
        afec.framer(rung.name),
        shaper,
        channels.channel_model(noise_voltage, 0.02, 1 + 20e-6, noise_seed=1),
        blocks.head(8, SAMPLES),
        sink,
    )
    top.run()
    sink.close()


def samples_per_second(path: Path, samples: int, *chain: gr.basic_block) -> float:
    top = gr.top_block()
    top.connect(blocks.file_source(8, str(path), False, 0, samples), *chain)
    start = time.perf_counter()
    top.run()
    return samples / (time.perf_counter() - start)


def ours(path: Path) -> float:
    sync, deframer = afec.synchroniser(SPS, ROLLOFF), afec.deframer()
    speed = samples_per_second(path, SAMPLES, sync, deframer, blocks.null_sink(1))
    if (intact := deframer.counts().frames_intact) < 0.98 * FRAMES:
        raise SystemExit(f"the receiver decoded only {intact} of {FRAMES} frames")
    return speed


def theirs(path: Path, order: int) -> float:
    return samples_per_second(
        path,
        SAMPLES // 4,
        digital.fll_band_edge_cc(SPS, ROLLOFF, 11 * SPS + 1, 0.01),
        fir_filter_ccf(1, firdes.root_raised_cosine(1, SPS, 1, ROLLOFF, 11 * SPS + 1)),
        digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.01, max_deviation=0.01),
        digital.costas_loop_cc(0.01, order),
        blocks.null_sink(8),
    )


def rows(wanted: Callable[[str], bool]) -> Iterator[Row]:
    for rung in Ladder():
        work = f"receiver, {rung.name}"
        if not wanted(work):
            continue
        with tempfile.TemporaryDirectory() as directory:
            path = Path(directory, "samples.cf32")
            record(path, rung)
            order = 2 if rung.name.startswith("bpsk") else 4
            speeds = alternate(
                functools.partial(ours, path), functools.partial(theirs, path, order)
            )
        yield Row(work, "FLL, filter, symbol sync, Costas", *speeds, goal=2, unit="sample")
