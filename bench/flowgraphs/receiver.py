"""The whole receiver with decoding, beside GNU Radio's usual demodulator with no FEC.

The whole transmitter is set beside that receiver.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
from measure import Row

from gnuradio import afec, blocks, digital, gr
from gnuradio.afec.control import Ladder, Rung
from gnuradio.afec.link import Impairments
from gnuradio.filter import fir_filter_ccf, firdes

SPS, ROLLOFF, FRAMES, SAMPLE_RATE = 2, 0.35, 500, 500e3
SAMPLES = FRAMES * afec.DEFAULT_FRAME_SYMBOLS * SPS
#: Both sides read through a buffer as large as those of our IQ File Source and radios. With the
#: default one, the source wakes four times a frame, and Linux keeps all the threads on one core.
SOURCE_BUFFER = 1 << 17
STOCK_CHAIN = "FLL, filter, symbol sync, Costas"

OFFSETS = Impairments(carrier_offset_hz=10e3, clock_offset_ppm=20)
ECHO_AND_SPUR = Impairments(**OFFSETS.to_dict(), echoes=[(-10, 1.5)], spurs=[(0, 40e3)])


def seconds(*chain: gr.basic_block) -> float:
    top = gr.top_block()
    top.connect(*chain)
    start = time.perf_counter()
    top.run()
    return time.perf_counter() - start


def in_turn(*measurements: Callable[[], float]) -> list[float]:
    """The median of each over three rounds. With over a hundred rows, more would take too long."""
    rounds = [[measure() for measure in measurements] for _ in range(3)]
    return [float(median) for median in np.median(rounds, axis=0)]


def check(passed: bool, fault: str) -> None:
    if not passed:
        raise SystemExit(fault)


class Recording:
    """Random bytes sent on one rung, and their samples after a channel."""

    def __init__(
        self, directory: Path, rung: Rung, esn0_db: float, impairments: Impairments
    ) -> None:
        self._rung = rung
        self.source_buffer = SOURCE_BUFFER
        self._sent, self._samples, self._received = (str(directory / name) for name in "abc")
        self._payloads = np.random.default_rng(1).integers(
            0, 256, (FRAMES, afec.FrameCodec().capacity(rung.name)), np.uint8
        )
        self._payloads.tofile(self._sent)
        power, sink = afec.pulse_shaper(SPS).mean_power(), blocks.file_sink(8, self._samples)
        # The stock chain has no AGC and stalls on loud noise, so a weak signal is faded instead.
        channel = afec.fading_channel(
            afec.fades.awgn(), max(esn0_db, 0), SAMPLE_RATE, SPS, 1, power
        )
        channel.set_attenuation_db(max(-esn0_db, 0))
        seconds(
            blocks.file_source(1, self._sent),
            afec.transmitter(rung.name),
            afec.path_impairments(impairments, SAMPLE_RATE, SPS, power),
            channel,
            afec.receiver_impairments(impairments, SAMPLE_RATE, power),
            sink,
        )
        sink.close()

    def transmit(self) -> float:
        """The same blocks made the recording, so `receive` checks their samples."""
        sink = blocks.null_sink(8)
        taken_s = seconds(
            blocks.file_source(1, self._sent), afec.transmitter(self._rung.name), sink
        )
        check(
            sink.nitems_read(0) >= SAMPLES, f"the transmitter left out samples of {self._rung.name}"
        )
        return SAMPLES / taken_s

    def receive(self) -> float:
        speed, _ = self._receive()
        sent = self._payloads
        received = np.fromfile(self._received, np.uint8)[: sent.size]
        received = np.pad(received, (0, sent.size - received.size)).reshape(sent.shape)
        right = (received == sent).all(axis=1).sum()
        check(
            right >= 0.98 * FRAMES,
            f"only {right} of {FRAMES} frames of {self._rung.name} are right",
        )
        return speed

    def fail(self, heard: bool = True) -> float:
        speed, counts = self._receive()
        lost = counts.frames_failed if heard else counts.frames_missing
        check(lost >= 0.9 * FRAMES, f"only {lost} of {FRAMES} frames of {self._rung.name} failed")
        return speed

    def _source(self, samples: int = 0) -> gr.basic_block:
        source = blocks.file_source(8, self._samples, False, 0, samples)
        source.set_min_output_buffer(0, self.source_buffer)
        return source

    def _receive(self) -> tuple[float, afec.DeframerCounts]:
        receiver, sink = afec.receiver(), blocks.file_sink(1, self._received)
        taken_s = seconds(self._source(), receiver, sink)
        sink.close()
        return SAMPLES / taken_s, receiver.deframer.counts()

    def stock_chain(self) -> float:
        """It decodes nothing, so only the number of its symbols can be checked."""
        samples, sink = SAMPLES // 4, blocks.null_sink(8)
        taken_s = seconds(
            self._source(samples),
            digital.fll_band_edge_cc(SPS, ROLLOFF, 11 * SPS + 1, 0.01),
            fir_filter_ccf(1, firdes.root_raised_cosine(1, SPS, 1, ROLLOFF, 11 * SPS + 1)),
            digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.01, max_deviation=0.01),
            digital.costas_loop_cc(0.01, 2 if self._rung.modulation == "bpsk" else 4),
            sink,
        )
        check(abs(sink.nitems_read(0) * SPS / samples - 1) < 0.01, "the stock chain lost symbols")
        return samples / taken_s


def rows(wanted: Callable[[str], bool]) -> Iterator[Row]:
    ladder = list(Ladder())
    runs = [list(run) for _, run in groupby(ladder, lambda rung: rung.modulation)]
    ends = [rung for rung in ladder if any(rung in (run[0], run[-1]) for run in runs)]

    with tempfile.TemporaryDirectory() as directory:

        def record(rung: Rung, above_db: float, impairments: Impairments = OFFSETS) -> Recording:
            return Recording(Path(directory), rung, rung.threshold_db + above_db, impairments)

        def row(work: str, goal: float, ours: Callable[[], float], of: Recording) -> Row:
            speed, stock = in_turn(ours, of.stock_chain)
            return Row(work, STOCK_CHAIN, speed, stock, goal, "sample")

        for rung in ladder:
            receiving, sending = f"receiver, {rung.name}", f"transmitter, {rung.name}"
            if wanted(receiving) or wanted(sending):
                clean = record(rung, 1)
                received, stock, sent = in_turn(clean.receive, clean.stock_chain, clean.transmit)
                yield Row(receiving, STOCK_CHAIN, received, stock, 4, "sample")
                yield Row(sending, "our receiver", sent, received, 2, "sample")
        for rung in ends:
            # The echo and the spur cost about 1 dB, which leaves the decoder its usual margin.
            if wanted(work := f"receiver with an echo and a spur, {rung.name}"):
                impaired = record(rung, 2, ECHO_AND_SPUR)
                yield row(work, 2.5, impaired.receive, impaired)
        for rung in ends:
            # Just too weak is the worst case, since the decoder does not give up early there.
            if wanted(work := f"receiver with every frame failing, {rung.name}"):
                weak = record(rung, rung.curve.esn0_db(0.5) - 0.4 - rung.threshold_db)
                yield row(work, 2, weak.fail, weak)
        densest = runs[-2][0]  # it has the most coded bits to correct
        if wanted(work := f"receiver behind a default buffer, {densest.name}"):
            cramped = record(densest, 1)
            cramped.source_buffer = 8192
            yield row(work, 0, cramped.receive, cramped)
        if wanted(work := "receiver on noise alone"):
            noise = record(ladder[0], -40)
            yield row(work, 2, lambda: noise.fail(heard=False), noise)
