"""A whole adaptive link in one flowgraph, on link time."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, BinaryIO

from gnuradio import blocks, gr

from ..._channel import fading_channel
from ..._link import deframer, describe_rung, framer, link_sink, pattern_source
from ..._running import run_watching
from ..._waveform import pulse_shaper, synchroniser
from ...control import AdaptivePolicy, Decision, OraclePolicy, Policy, Report
from ...control._controller import rate_controller
from .._byte_files import ByteSink, ByteSource, remaining_bytes
from .._remedies import remedies_json
from ._channel import channel_blocks
from ._outcome import Outcome
from ._scenario import (
    Loopback,
    frame_limit,
    latency_s,
    loop_delay_s,
    objective,
    report_rate,
    samples_per_symbol,
)
from ._score import Score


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
    score = Score(scenario)
    link = _Flowgraph(scenario, score.noting(_policy(scenario)), source, output)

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
    remedies = remedies_json(link.synchroniser, link.deframer, scenario.symbol_rate)
    outcome = replace(score.outcome(link.sink), remedies=remedies)
    return _account_for_file(outcome, link, size, output) if source else outcome


def _policy(s: Loopback) -> Policy:
    if s.fixed_rung:
        return _Hold(s.fixed_rung)
    settings = replace(s.control, objective=objective(s))
    if s.mode == "oracle":
        return OraclePolicy(
            s.ladder, s.fade, s.esn0_db, s.symbol_rate, settings=settings, duration_s=s.duration_s
        )
    return AdaptivePolicy(s.ladder, settings)


class _Hold:
    def __init__(self, rung: str) -> None:
        self._rung = rung

    def restart(self) -> None:
        pass

    def observe(self, report: Report) -> None:
        pass

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        return [Decision(self._rung, start_s, until_s, reason="override")]


class _Flowgraph(gr.top_block):
    def __init__(
        self, s: Loopback, policy: Policy, source: BinaryIO | None, output: BinaryIO | None
    ) -> None:
        super().__init__("loopback")
        ladder = s.ladder
        timing: dict[str, Any] = {
            "frame_symbols": ladder.frame_symbols,
            "symbol_rate": s.symbol_rate,
        }
        held = [describe_rung(s.fixed_rung, ladder.frame_symbols).code] if s.fixed_rung else []
        codes = [*held, *ladder.codes]

        self.source = ByteSource(source) if source else pattern_source(s.seed)
        self.output = ByteSink(output) if output else blocks.null_sink(1)
        self.framer = framer(
            ladder[0].name,
            lockstep=True,
            latency_s=latency_s(s),
            reliable=s.reliable,
            time_limit_s=s.time_limit_s,
            frame_limit=frame_limit(s),
            stream=s.seed % 2**16,
            lockstep_timeout_s=math.inf if output else 30,  # an output may pause for any time
            **timing,
        )
        self.deframer = deframer(
            report_rate=report_rate(s), codes=codes, soft=ladder.soft, **timing
        )
        self.sink = link_sink(codes=codes, keep_history=True, **timing)
        self.controller = rate_controller(
            ladder, loop_delay_s(s), policy=policy, override=s.fixed_rung, return_path=s.return_path
        )

        self._air = _air(s)
        self.synchroniser = None if s.ideal_sync else self._air[-1]
        self.connect(self.source, self.framer, *self._air, self.deframer, self.output)
        self.connect((self.deframer, 1), (self.sink, 0))
        self.connect((self.framer, 1), (self.sink, 1))
        self.msg_connect(self.deframer, "reports", self.controller, "reports")
        self.msg_connect(self.controller, "decisions", self.framer, "decisions")


def _air(s: Loopback) -> list[gr.basic_block]:
    """The blocks from sent symbols to received ones."""
    if s.ideal_sync:
        return [fading_channel(s.fade, s.esn0_db, s.symbol_rate, seed=s.seed, coherent=True)]
    sps = samples_per_symbol(s)
    shaper = pulse_shaper(sps)
    channel = channel_blocks(
        s.fade, s.esn0_db, s.impairments, sps * s.symbol_rate, sps, shaper.mean_power(), s.seed
    )
    return [shaper, *channel, synchroniser(sps, frame_symbols=s.ladder.frame_symbols)]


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
