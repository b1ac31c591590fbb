"""Runs the scenario and writes its results."""

import contextlib
import sys
from dataclasses import replace
from typing import Any

from ...link import Loopback, Outcome, run_loopback
from ..common import DATA_LOST, DONE, progress
from ..files import STANDARD_STREAM, check_outputs, open_input, open_output, write_json
from . import flags, summary


def main() -> int:
    args = flags.parser().parse_args()
    check_outputs(
        {"--output": args.output, "--json": args.json, "--plot": args.plot},
        {
            "--input": args.input,
            "--trace": args.trace,
            "--plan": args.plan,
            "--exceedance": args.exceedance,
        },
    )
    if args.plot is not None:
        from . import plot  # Matplotlib takes a second to import

        image_format = plot.image_format(args.plot)

    with contextlib.ExitStack() as files:
        source = None if args.input is None else files.enter_context(open_input(args.input))
        scenario = flags.scenario(args)
        output = None if args.output is None else files.enter_context(open_output(args.output))
        runs = {scenario.mode: scenario}
        if args.mode is None and source is None:
            runs |= _comparisons(scenario)
        outcomes = {}
        for label, run in runs.items():
            with progress(label) as update:
                outcomes[label] = run_loopback(run, source, output, update)

    outcome = outcomes[scenario.mode]
    if args.json is not None:
        write_json(args.json, _document(scenario, runs, outcomes))
    if args.plot is not None:
        with open_output(args.plot) as file:
            plot.draw(scenario, outcomes).savefig(file, format=image_format, dpi=110)
    stdout_is_taken = STANDARD_STREAM in (args.output, args.json, args.plot)
    print(
        summary.text(scenario, runs, outcomes), file=sys.stderr if stdout_is_taken else sys.stdout
    )
    return DATA_LOST if outcome.bytes_lost else DONE


def _comparisons(scenario: Loopback) -> dict[str, Loopback]:
    ladder = scenario.ladder
    modes = {"fastest": ladder[-1].name, "strongest": ladder[0].name, "oracle": "oracle"}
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
        "channel": scenario.fade.model,
        **{key: getattr(scenario, key) for key in ("esn0_db", "delay_s", "symbol_rate", "seed")},
        "frame_symbols": scenario.ladder.frame_symbols,
        "thresholds_db": {rung.name: rung.threshold_db for rung in scenario.ladder},
        **outcomes[scenario.mode].to_dict(),
        **({"comparisons": others} if others else {}),
    }
