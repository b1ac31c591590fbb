"""afec_study.py. Each subcommand is a module with add_arguments(parser) and run(options).

`options` holds the flags that were given, under the names of the study's keyword arguments,
so the defaults live in one place. A module's INPUTS names the flags that are files to read.
"""

import argparse
import sys
from typing import Any

from ...studies import Report, Sweep
from .. import common, files
from . import ber, code, four_state, plan, rayleigh

_COMMANDS = {"ber": ber, "four-state": four_state, "rayleigh": rayleigh, "plan": plan, "code": code}


def _parser() -> common.Parser:
    parser = common.Parser(description="Studies for designing a link, with gr-afec's own codecs.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.__doc__,
            description=module.__doc__,
            argument_default=argparse.SUPPRESS,
        )
        module.add_arguments(command)
        command.add_argument("--seed", type=int, metavar="N", help="chooses the random numbers (0)")
        output = command.add_argument_group("output; - is standard output")
        output.add_argument("--json", metavar="FILE", help="the settings and every table")
        output.add_argument("--csv", metavar="FILE", help="the first table")
        output.add_argument("--plot", metavar="FILE", help="a .png, .svg or .pdf")
    return parser


def main() -> int:
    options = vars(_parser().parse_args())
    name = options.pop("command")
    module = _COMMANDS[name]
    json, csv, plot = (options.pop(key, None) for key in ("json", "csv", "plot"))
    outputs = {"--json": json, "--csv": csv, "--plot": plot, "--resume": options.get("resume")}
    if files.is_standard_output(outputs["--resume"]):
        raise ValueError("--resume needs a file of its own, not standard output")
    files.check_outputs(outputs, {f"--{key}": options.get(key) for key in module.INPUTS})
    files.plot_format(plot)
    stdout_is_taken = any(map(files.is_standard_output, outputs.values()))

    with common.progress(name) as update:
        if "sweep" in options:
            where: dict[str, Any] = {
                k: options.pop(k, None) for k in ("workers", "resume", "scheduler")
            }
            options["sweep"] = Sweep(**where, progress=update)
        report: Report = module.run(options)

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
