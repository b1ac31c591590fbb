"""What the loopback prints."""

from collections.abc import Iterator, Mapping, Sequence

from ..._text import aligned
from ...link import Loopback, Outcome
from ...link.simulation._loopback import frame_limit
from ..ranges import describe_ranges


def text(
    scenario: Loopback,
    runs: Mapping[str, Loopback],
    outcomes: Mapping[str, Outcome],
    kept: str | None,
) -> str:
    """`kept` names an older file that the output did not replace."""
    outcome = outcomes[scenario.mode]
    true_db = outcome.timeline.true_esn0_db
    heading = (
        f"{scenario.fade.model} channel, Es/N0 from {true_db.min():.1f} to {true_db.max():.1f} dB, "
        f"{outcome.statistics.frames * scenario.frame_s:.1f} s at "
        f"{scenario.symbol_rate / 1e3:g} ksym/s, delay {scenario.delay_s:g} s, seed {scenario.seed}"
    )
    parts = [heading, aligned(_run_rows(runs, outcomes))]
    if not scenario.fixed_rung:
        parts.append(aligned(_rung_rows(scenario, outcome)))
    if outcome.bytes_in is not None:
        parts.append(_file_verdict(scenario, outcome, kept))
    return "\n\n".join(parts)


def _run_rows(
    runs: Mapping[str, Loopback], outcomes: Mapping[str, Outcome]
) -> Iterator[Sequence[str]]:
    yield "mode", "bit/symbol", "frames", "lost", "in outage", "availability", "residual BER"
    for label, run in runs.items():
        outcome, s = outcomes[label], outcomes[label].statistics
        yield (
            label if label == run.mode else f"{label} ({run.mode})",
            f"{outcome.goodput:.3f}",
            f"{s.frames:,}",
            f"{s.frames_lost:,}",
            f"{outcome.frames_lost_in_outage:,}",
            f"{s.availability.value:.2%}",
            f"{s.residual_ber.value:.2g}",
        )


def _rung_rows(scenario: Loopback, outcome: Outcome) -> Iterator[Sequence[str]]:
    yield f"{scenario.mode} rungs", "threshold", "bit/symbol", "share", "lost", "channel BER"
    for rung in reversed(list(scenario.ladder)):
        if s := outcome.by_rung.get(rung.name):
            yield (
                rung.name,
                f"{rung.threshold_db:.1f} dB",
                f"{rung.bits_per_symbol:.3f}",
                f"{s.frames / outcome.statistics.frames:.1%}",
                f"{s.frames_lost:,}",
                f"{s.channel_ber.value:.2g}",
            )


def _file_verdict(scenario: Loopback, outcome: Outcome, kept: str | None) -> str:
    if not outcome.bytes_lost:
        again = f"; {outcome.bytes_resent:,} were sent again" if outcome.bytes_resent else ""
        return f"All {outcome.bytes_in:,} bytes arrived{again}."
    lines = [
        f"{outcome.bytes_lost:,} of {outcome.bytes_in:,} bytes were lost, and are zeros in the "
        f"output: {describe_ranges(outcome.lost_ranges)}."
    ]
    if kept:
        lines = [f"None of the {outcome.bytes_in:,} bytes arrived, so {kept} is as it was."]
    if outcome.timed_out:
        lines.append(f"The link gave up after {scenario.time_limit_s:g} s without progress.")
    elif outcome.statistics.frames == frame_limit(scenario):
        lines.append("The duration ended before the file did.")
    return "\n".join(lines)
