"""A whole adaptive link in one flowgraph, on link time."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np

from gnuradio import analog, blocks, gr
from gnuradio import filter as filters

from ..._channel import Fade, fading_channel
from ..._checks import number, whole
from ..._link import FrameCodec, deframer, framer, link_sink, pattern_source
from ..._running import run_watching
from ..._waveform import pulse_shaper, synchroniser
from ...control import AdaptivePolicy, ControlSettings, Ladder, OraclePolicy, Policy, ReturnPath
from ...control._controller import rate_controller
from ...control._policy import true_esn0_db
from .._byte_files import ByteSink, ByteSource, remaining_bytes
from ._outcome import Outcome, Timeline, qpsk_capacity

_SAMPLES_PER_SYMBOL = 2
#: The filters and the synchroniser can hold back the frame after the one being reported on.
_PIPELINE_FRAMES = 2


@dataclass(frozen=True, kw_only=True)
class Loopback:
    """A scenario. docs/loopback.md explains each setting."""

    fade: Fade
    esn0_db: float = 16.0
    ladder: Ladder = field(default_factory=Ladder)
    #: "adaptive", "oracle", or a rung to hold.
    mode: str = "adaptive"
    control: ControlSettings = field(default_factory=ControlSettings)
    return_path: ReturnPath = field(default_factory=ReturnPath)
    delay_s: float = 0.25
    #: None runs until the input has been sent.
    duration_s: float | None = None
    symbol_rate: float = 250e3
    report_rate: float = 10.0
    ideal_sync: bool = False
    carrier_offset_hz: float = 0.0
    clock_offset_ppm: float = 0.0
    reliable: bool = False
    time_limit_s: float = 120.0
    seed: int = 0

    def __post_init__(self) -> None:
        number("the Es/N0", self.esn0_db, -100, 100)
        number("the symbol rate", self.symbol_rate, 1, 1e10)
        number("the report rate", self.report_rate, 0.01)
        number("the delay", self.delay_s, 0, 3600)
        number("the time limit", self.time_limit_s, 1e-3, 1e9)
        whole("the seed", self.seed)
        quarter = self.symbol_rate / 4
        number("the carrier offset", self.carrier_offset_hz, -quarter, quarter)
        number("the clock offset", self.clock_offset_ppm, -1000, 1000)
        if self.duration_s is not None:
            number("the duration", self.duration_s, 1e-6, 1e9)
        object.__setattr__(self, "mode", self._canonical_mode())

        if self.ideal_sync and (self.carrier_offset_hz or self.clock_offset_ppm):
            raise ValueError("ideal sync has no carrier or clock offset; drop one or the other")
        if not self.ideal_sync and self.delay_s < _PIPELINE_FRAMES * self.frame_s:
            raise ValueError(
                f"a delay of {self.delay_s:g} s is shorter than the {_PIPELINE_FRAMES} frames "
                f"({_PIPELINE_FRAMES * self.frame_s:g} s) that the receiver's pipeline holds; "
                "lengthen it, raise the symbol rate, or use ideal sync"
            )

    def _canonical_mode(self) -> str:
        if self.mode.lower() in ("adaptive", "oracle"):
            return self.mode.lower()
        if ":" not in self.mode:
            raise ValueError(
                f"unknown mode {self.mode!r:.60}; use adaptive, oracle or a rung such as qpsk:g2412"
            )
        return FrameCodec(self.ladder.frame_symbols).rung_name(self.mode)

    @property
    def frame_s(self) -> float:
        return self.ladder.frame_symbols / self.symbol_rate

    @property
    def fixed_rung(self) -> str | None:
        return self.mode if ":" in self.mode else None


def frame_limit(s: Loopback) -> int:
    """The frames in the duration, or 0 if there is none."""
    return 0 if s.duration_s is None else math.ceil(s.duration_s / s.frame_s - 1e-9)


def run_loopback(
    scenario: Loopback,
    source: BinaryIO | None = None,
    output: BinaryIO | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> Outcome:
    """Sends the file `source`, or else the test pattern, and writes what arrives to `output`.

    Each is any binary file object, used from where it stands and left open.
    The same scenario always has the same outcome. Lost bytes are written as zeros.
    """
    if source is None and scenario.duration_s is None:
        raise ValueError("the test pattern never ends, so it needs a duration")
    if isinstance(source, io.TextIOBase) or isinstance(output, io.TextIOBase):
        raise TypeError("the source and the output must be opened in binary mode")
    size = remaining_bytes(source) if source else None
    link = _Flowgraph(scenario, source, output)
    score = _Score(scenario)

    def watch() -> None:
        score.add(link.sink.take_history())
        if progress and source:
            progress(link.framer.counts().bytes_sent, size)
        elif progress:
            progress(score.frames, frame_limit(scenario))

    run_watching(link, watch)
    for end in (link.source, link.output):
        if error := getattr(end, "error", None):
            raise error
    outcome = score.outcome(link.sink)
    return _account_for_file(outcome, link, size, output) if source else outcome


class _Flowgraph(gr.top_block):
    def __init__(self, s: Loopback, source: BinaryIO | None, output: BinaryIO | None) -> None:
        super().__init__("loopback")
        ladder = s.ladder
        timing: dict[str, Any] = {
            "frame_symbols": ladder.frame_symbols,
            "symbol_rate": s.symbol_rate,
        }
        codes = [*([s.fixed_rung.split(":", 1)[1]] if s.fixed_rung else []), *ladder.codes]

        self.source = ByteSource(source) if source else pattern_source(s.seed)
        self.output = ByteSink(output) if output else blocks.null_sink(1)
        self.framer = framer(
            ladder[0].name,
            lockstep=True,
            reliable=s.reliable,
            time_limit_s=s.time_limit_s,
            frame_limit=frame_limit(s),
            stream=s.seed % 2**16,
            lockstep_timeout_s=math.inf if output else 30,  # an output may pause for any time
            **timing,
        )
        self.deframer = deframer(report_rate=s.report_rate, codes=codes, soft=ladder.soft, **timing)
        self.sink = link_sink(frame_symbols=ladder.frame_symbols, codes=codes, keep_history=True)
        policy: Policy = (
            OraclePolicy(ladder, s.fade, s.esn0_db, s.symbol_rate)
            if s.mode == "oracle"
            else AdaptivePolicy(ladder, s.control)
        )
        self.controller = rate_controller(
            ladder, s.delay_s, policy=policy, override=s.fixed_rung, return_path=s.return_path
        )

        self.connect(self.source, self.framer, *self._air(s), self.deframer, self.output)
        self.connect((self.deframer, 1), (self.sink, 0))
        self.connect((self.framer, 1), (self.sink, 1))
        self.msg_connect(self.deframer, "reports", self.controller, "reports")
        self.msg_connect(self.controller, "decisions", self.framer, "decisions")

    def _air(self, s: Loopback) -> list[gr.basic_block]:
        """The blocks from sent symbols to received ones."""
        if s.ideal_sync:
            return [fading_channel(s.fade, s.esn0_db, s.symbol_rate, seed=s.seed, coherent=True)]

        sample_rate = s.symbol_rate * _SAMPLES_PER_SYMBOL
        shaper = pulse_shaper(_SAMPLES_PER_SYMBOL)
        chain = [shaper]
        if s.clock_offset_ppm:
            chain.append(filters.mmse_resampler_cc(0, 1 + s.clock_offset_ppm * 1e-6))
        if s.carrier_offset_hz:
            # Unlike a rotator, these round the same way however the scheduler cuts the stream.
            mixer = blocks.multiply_cc()
            mixer.set_output_multiple(8)
            carrier = analog.sig_source_c(sample_rate, analog.GR_COS_WAVE, s.carrier_offset_hz, 1)
            self.connect(carrier, (mixer, 1))
            chain.append(mixer)
        return [
            *chain,
            fading_channel(
                s.fade, s.esn0_db, sample_rate, _SAMPLES_PER_SYMBOL, s.seed, shaper.mean_power()
            ),
            synchroniser(_SAMPLES_PER_SYMBOL, frame_symbols=s.ladder.frame_symbols),
        ]


class _Score:
    """Sets each frame beside the channel's true state, which no other block sees."""

    def __init__(self, scenario: Loopback) -> None:
        self._scenario = s = scenario
        rungs = [s.fixed_rung] if s.fixed_rung else [rung.name for rung in s.ladder]
        self._timeline = Timeline(rungs, s.frame_s, s.ladder.frame_symbols)
        self.frames = self._in_outage = self._lost_in_outage = self._changes = 0
        self._capacity_units = 0  # whole, so that the sum does not depend on the batches
        self._rung = ""

    def add(self, events: list[Any]) -> None:
        if not events:
            return
        s, first = self._scenario, self.frames
        self.frames += len(events)
        truth = true_esn0_db(s.fade, s.esn0_db, s.frame_s, first, self.frames)
        self._timeline._add(events, truth)
        self._capacity_units += int(np.round(qpsk_capacity(truth) * 1e6).sum())
        for event, esn0_db in zip(events, truth, strict=True):
            if esn0_db < s.ladder[0].threshold_db:
                self._in_outage += 1
                self._lost_in_outage += event.lost
            self._changes += self._rung not in ("", event.rung)
            self._rung = event.rung

    def outcome(self, sink: link_sink) -> Outcome:
        by_rung = sink.statistics_by_rung()
        return Outcome(
            statistics=sink.statistics(),
            by_rung={rung: by_rung[rung] for rung in self._timeline.rungs if rung in by_rung},
            timeline=self._timeline,
            goodput=sink.statistics().goodput.value,
            qpsk_capacity=self._capacity_units / 1e6 / max(self.frames, 1),
            frames_in_outage=self._in_outage,
            frames_lost_in_outage=self._lost_in_outage,
            rung_changes=self._changes,
        )


def _account_for_file(
    outcome: Outcome, link: _Flowgraph, size: int | None, output: BinaryIO | None
) -> Outcome:
    """Adds the file's figures. An end that the receiver never heard of is lost, and filled in."""
    sent, received = link.framer.counts(), link.deframer.counts()
    total = sent.bytes_taken if sent.input_ended else max(size or 0, link.source.bytes_read)
    settled = received.bytes_delivered + received.bytes_lost
    ranges = link.deframer.lost_ranges()
    if settled < total:
        begin = ranges.pop()[0] if ranges and ranges[-1][1] == settled else settled
        ranges.append((begin, total))
    if output:
        output.writelines(bytes(min(1 << 20, total - at)) for at in range(settled, total, 1 << 20))
    return replace(
        outcome,
        goodput=8 * received.bytes_delivered / max(outcome.statistics.symbols, 1),
        bytes_in=total,
        bytes_lost=total - received.bytes_delivered,
        bytes_resent=sent.bytes_resent,
        lost_ranges=ranges,
        timed_out=sent.timed_out,
    )
