"""Runs the scenario and writes its results."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...link import Loopback, Outcome, run_loopback
from ...link.simulation._scenario import latency_s, loop_delay_s, objective, samples_per_symbol
from .. import files
from ..common import DATA_LOST, DONE, progress
from . import flags, summary


def main() -> int:
    args = flags.parser().parse_args()
    files.check_outputs(
        {"--output": args.output, "--json": args.json, "--plot": args.plot},
        {
            "--input": args.input,
            "--trace": args.trace,
            "--plan": args.plan,
            "--exceedance": args.exceedance,
        },
    )
    files.plot_format(args.plot)
    stdout_is_taken = any(map(files.is_standard_output, (args.output, args.json, args.plot)))
    has_older = args.output and Path(args.output).is_file()
    older = args.output if has_older and not files.is_standard_output(args.output) else None

    kept = None
    with contextlib.suppress(files.KeepOlder), contextlib.ExitStack() as stack:
        source = None if args.input is None else stack.enter_context(files.open_input(args.input))
        scenario = flags.scenario(args)
        output = None
        if args.output is not None:
            output = stack.enter_context(files.open_output(args.output))
        runs = {scenario.mode: scenario}
        if args.mode is None and source is None:
            runs |= _comparisons(scenario)
        outcomes = {}
        for label, run in runs.items():
            with progress(label) as update:
                outcomes[label] = run_loopback(run, source, output, update)
        outcome = outcomes[scenario.mode]
        if older and 0 < outcome.bytes_lost == outcome.bytes_in:
            kept = older
            raise files.KeepOlder

    if args.json is not None:
        files.write_json(args.json, _document(scenario, runs, outcomes))
    if args.plot is not None:
        from . import plot  # Matplotlib takes a second to import

        files.write_plot(args.plot, plot.draw(scenario, outcomes))
    text = summary.text(scenario, runs, outcomes, kept)
    print(text, file=sys.stderr if stdout_is_taken else sys.stdout)
    return DATA_LOST if outcome.bytes_lost else DONE


def _comparisons(scenario: Loopback) -> dict[str, Loopback]:
    ladder = scenario.ladder
    fastest = ladder[ladder.index(scenario.esn0_db)]  # of those that work under a clear sky
    modes = {"fastest": fastest.name, "strongest": ladder[0].name, "oracle": "oracle"}
    return {label: replace(scenario, mode=mode) for label, mode in modes.items()}


def _document(
    scenario: Loopback, runs: dict[str, Loopback], outcomes: dict[str, Outcome]
) -> dict[str, Any]:
    others = {
        label: {"mode": run.mode} | outcomes[label].to_dict()
        for label, run in runs.items()
        if run is not scenario
    }
    return {
        "format": "gr-afec-loopback",
        "version": 1,
        "mode": scenario.mode,
        "objective": objective(scenario),
        "channel": scenario.fade.model,
        "esn0_db": scenario.esn0_db,
        "delay_s": loop_delay_s(scenario),
        "latency_s": latency_s(scenario),
        "symbol_rate": scenario.symbol_rate,
        "seed": scenario.seed,
        "samples_per_symbol": None if scenario.ideal_sync else samples_per_symbol(scenario),
        "impairments": scenario.impairments.to_dict(),
        "frame_symbols": scenario.ladder.frame_symbols,
        "thresholds_db": {rung.name: rung.threshold_db for rung in scenario.ladder},
        **outcomes[scenario.mode].to_dict(),
        **({"comparisons": others} if others else {}),
    }
