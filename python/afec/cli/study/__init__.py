"""afec_study.py. Each subcommand is a function that adds its flags, and names its study as `run`.

The study gets only the flags that were given, as keywords, so the defaults live in one place.
"""

import argparse
import sys

from ...studies import Report, Sweep
from .. import common, files
from . import code, plan, sweeps

_COMMANDS = {
    "ber": sweeps.ber,
    "four-state": sweeps.four_state,
    "rayleigh": sweeps.rayleigh,
    "plan": plan.add_arguments,
    "code": code.add_arguments,
}
_INPUTS = ("exceedance", *code.MATRICES)


def _parser() -> common.Parser:
    parser = common.Parser(description="Studies for designing a link, with gr-afec's own codecs.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, add_arguments in _COMMANDS.items():
        about = add_arguments.__doc__
        command = commands.add_parser(
            name, help=about, description=about, argument_default=argparse.SUPPRESS
        )
        add_arguments(command)
        command.add_argument("--seed", type=int, metavar="N", help="chooses the random numbers (0)")
        output = command.add_argument_group("output; - is standard output")
        output.add_argument("--json", metavar="FILE", help="the settings and every table")
        output.add_argument("--csv", metavar="FILE", help="the first table")
        output.add_argument("--plot", metavar="FILE", help="a .png, .svg or .pdf")
    return parser


def main() -> int:
    options = vars(_parser().parse_args())
    name, study = options.pop("command"), options.pop("run")
    json, csv, plot = (options.pop(key, None) for key in ("json", "csv", "plot"))
    outputs = {"--json": json, "--csv": csv, "--plot": plot, "--resume": options.get("resume")}
    if files.is_standard_output(outputs["--resume"]):
        raise ValueError("--resume needs a file of its own, not standard output")
    files.check_outputs(outputs, {f"--{key}": options.get(key) for key in _INPUTS})
    files.plot_format(plot)
    stdout_is_taken = any(map(files.is_standard_output, outputs.values()))

    with common.progress(name) as update:
        if "sweep" in options:
            where = {key: options.pop(key, None) for key in ("workers", "resume", "scheduler")}
            options["sweep"] = Sweep(**where, progress=update)
        report: Report = study(**options)

    # Files first: a closed pipe must not cost the result of a long sweep.
    if json:
        files.write_json(json, report.document())
    if csv:
        with files.open_output(csv) as file:
            file.write(report.csv().encode())
    if plot:
        files.write_plot(plot, report.figure())
    print(report, file=sys.stderr if stdout_is_taken else sys.stdout)
    return common.DONE
