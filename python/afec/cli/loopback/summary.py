"""What the loopback prints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from ..._text import aligned, filled
from ...control import Rung
from ...link import Loopback, Outcome
from ...link._remedies import remedy_phrases
from ...link.simulation._scenario import frame_limit, latency_s, loop_delay_s, objective
from ..ranges import describe_ranges

#: Where more rungs were used, neighbours of one modulation share a row.
_MOST_RUNG_ROWS = 12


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
        f"{scenario.fade.model} channel, Es/N0 from {true_db.min():.1f} to {true_db.max():.1f} dB\n"
        f"{outcome.statistics.frames * scenario.frame_s:.1f} s at "
        f"{scenario.symbol_rate / 1e3:g} ksym/s, "
        f"delay {loop_delay_s(scenario):g} s, seed {scenario.seed}"
    )
    if phrases := remedy_phrases(dict(outcome.remedies)):
        heading += f"\nAt the end the receiver was correcting: {', '.join(phrases)}."
    held = [f"({label} holds {run.mode})" for label, run in runs.items() if label != run.mode]
    table = aligned(_run_rows(runs, outcomes))
    parts = [heading, "\n".join([table, *held])]
    if scenario.reliable or latency_s(scenario):
        parts.append(_resends(scenario, outcome))
    if not scenario.fixed_rung:
        parts += [aligned(_rung_rows(scenario, outcome)), "\n".join(_notes(scenario, outcome))]
    if outcome.bytes_in is not None:
        parts.append(_file_verdict(scenario, outcome, kept))
    return filled("\n\n".join(parts))


def _run_rows(
    runs: Mapping[str, Loopback], outcomes: Mapping[str, Outcome]
) -> Iterator[Sequence[str]]:
    yield (
        "mode",
        "bits a symbol",
        "kbit/s",
        "error-free seconds",
        "frames",
        "lost",
        "in outage",
        "time up",
        "residual BER",
    )
    for label, run in runs.items():
        outcome, s = outcomes[label], outcomes[label].statistics
        yield (
            label,
            f"{outcome.goodput:.3f}",
            _kilobits(run, outcome.goodput),
            f"{s.error_free_seconds.value:.1%}",
            f"{s.frames:,}",
            f"{s.frames_lost:,}",
            f"{outcome.frames_lost_in_outage:,}",
            f"{s.availability.value:.2%}",
            f"{s.residual_ber.value:.2g}",
        )


def _resends(scenario: Loopback, outcome: Outcome) -> str:
    s = outcome.statistics
    allowed = "no limit on" if scenario.reliable else f"{latency_s(scenario):g} s of"
    return (
        f"With {allowed} latency, resends took {s.resent_share:.1%} of the symbols.\n"
        f"95% of the data arrived within {s.delay_p95_s:.2f} s of being sent, "
        f"and 99% within {s.delay_p99_s:.2f} s."
    )


def _rung_rows(scenario: Loopback, outcome: Outcome) -> Iterator[Sequence[str]]:
    used = [rung for rung in reversed(list(scenario.ladder)) if rung.name in outcome.by_rung]
    groups = [[rung] for rung in used]
    if len(used) > _MOST_RUNG_ROWS:
        groups = [list(run) for _, run in groupby(used, lambda rung: rung.modulation)]
    if len(groups) > _MOST_RUNG_ROWS:
        size = -(-len(used) // _MOST_RUNG_ROWS)
        groups = [used[first : first + size] for first in range(0, len(used), size)]

    yield (
        f"{scenario.mode} rungs",
        "threshold, dB",
        "bits a symbol",
        "share",
        "lost",
        "channel BER",
    )
    for rungs in groups:
        scores = [outcome.by_rung[rung.name] for rung in rungs]
        frames, ends = sum(s.frames for s in scores), (rungs[-1], rungs[0])
        yield (
            _label(rungs),
            _span(f"{rung.threshold_db:.1f}" for rung in ends),
            _span(f"{rung.bits_per_symbol:.2f}" for rung in ends),
            f"{frames / outcome.statistics.frames:.1%}",
            f"{sum(s.frames_lost for s in scores):,}",
            f"{sum(s.channel_ber.value * s.frames for s in scores) / frames:.2g}",
        )


def _label(rungs: Sequence[Rung]) -> str:
    modulations = ", ".join(dict.fromkeys(rung.modulation for rung in rungs))
    return rungs[0].name if len(rungs) == 1 else f"{len(rungs)} of {modulations}"


def _span(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _kilobits(scenario: Loopback, bits_per_symbol: float) -> str:
    rate = bits_per_symbol * scenario.symbol_rate / 1e3
    return f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"


def _notes(scenario: Loopback, outcome: Outcome) -> Iterator[str]:
    """Why the rungs were chosen, and the fair things to compare the goodput with."""
    why = ", ".join(f"{reason} {share:.1%}" for reason, share in outcome.reasons.items())
    fixed_margin = scenario.mode == "adaptive" and scenario.control.margin_db is not None
    yield (
        f"Reasons: {why}." if fixed_margin else f"Objective: {objective(scenario)}. Reasons: {why}."
    )

    loss = outcome.loss_if_fixed
    goodput = {rung.name: rung.bits_per_symbol * (1 - loss[rung.name]) for rung in scenario.ladder}
    as_safe = [r for r in goodput if loss[r] <= max(outcome.statistics.frame_loss.value, 1e-3)]
    yield "Fixed rungs chosen in hindsight, by their loss curves:"
    for kind, rungs in (
        ("the most goodput", goodput),
        ("the most at about the same loss", as_safe),
    ):
        if best := max(rungs, key=goodput.__getitem__, default=None):
            yield f"  {kind}: {best},\n    {goodput[best]:.3f} bit/symbol, losing {loss[best]:.1%}"
    yield f"Shannon's capacity: {outcome.shannon_capacity:.3f} bit/symbol."


def _file_verdict(scenario: Loopback, outcome: Outcome, kept: str | None) -> str:
    if not outcome.bytes_lost:
        again = f"; {outcome.bytes_resent:,} were sent again" if outcome.bytes_resent else ""
        return f"All {outcome.bytes_in:,} bytes arrived{again}."
    lines = [
        f"{outcome.bytes_lost:,} of {outcome.bytes_in:,} bytes were lost, and are zeros in the "
        f"output:\n  {describe_ranges(outcome.lost_ranges)}."
    ]
    if kept:
        lines = [f"None of the {outcome.bytes_in:,} bytes arrived, so {kept} is as it was."]
    if outcome.timed_out:
        lines.append(f"The link gave up after {scenario.time_limit_s:g} s without progress.")
    elif outcome.statistics.frames == frame_limit(scenario):
        lines.append("The duration ended before the file did.")
    return "\n".join(lines)
