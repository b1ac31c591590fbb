"""Climbs the ladder between a radio's two ends, and reports what that hardware carries."""

import time
from functools import partial

from ..._checks import whole
from ...control import LADDERS, Ladder
from ...link.radio._radios import RadioError, open_radio
from ...link.radio._receiving import Ending
from ...link.radio._self_test import SelfTest
from ...link.radio._sending import Transmission
from ..common import DATA_LOST, DONE, Parser, say
from ..control_flags import add_frame_flag
from ..files import check_outputs, is_standard_output, open_output, write_json
from . import flags, selftest_report
from .console import Console, decibels, level


def _parser() -> Parser:
    parser = Parser(
        description="Sends on each rung in turn, through a cable or between two antennas, and "
        "reports what your radios carry. A cable needs 30 dB or more of attenuation.",
        epilog="Exit status: 0 a rung was carried and the test was finished, 1 not, 2 bad usage.",
    )
    add = parser.add_argument
    add("--output", metavar="FILE", help="the report (default afec-selftest-DATE-TIME.txt)")
    add("--json", metavar="FILE", help="write every rung's results as JSON too")
    add("--ladder", default="default", metavar="RUNG,...", help=f"or one of: {', '.join(LADDERS)}")
    add("--frames", type=int, default=30, metavar="N", help="for each rung (default %(default)s)")
    add_frame_flag(add)
    flags.add_status_flag(parser)
    flags.add_station_flags(parser, files=False)
    return parser


def main() -> int:
    args = _parser().parse_args()
    tx, rx = flags.read_radios(args)
    assert tx
    assert rx
    frames = whole("--frames", args.frames, 3, 100_000)
    output = (
        time.strftime("afec-selftest-%Y%m%d-%H%M%S.txt") if args.output is None else args.output
    )
    check_outputs({"--output": output, "--json": args.json}, {})
    signal = flags.read_signal(args, args.frame_symbols, radios=(tx, rx))
    ladder = Ladder(args.ladder, signal.frame_symbols)
    settings = Transmission(signal=signal, rung=ladder[0].name, amplitude=args.amplitude)

    console = Console(args.status)
    with console.catching_drivers():
        sink, source = open_radio(tx, signal, transmit=True), open_radio(rx, signal, transmit=False)
        say(f"sending on {sink}")
        say(f"tuned to {source}")
        say(f"{len(ladder)} rungs take about {len(ladder) * frames * signal.frame_s:.0f} s")
        test = SelfTest(settings, ladder, frames, sink, source)

        def watch() -> bool:
            console.update(test.time_s, lambda: _status(test))
            return test.climb()

        try:
            console.run(test, watch, finish=partial(test.end, Ending.INTERRUPT))
        except RadioError as error:
            test.cut_short = str(error)

    found = selftest_report.document(test, settings, console.overflows(test.intake))
    text = selftest_report.text(found)
    if not (is_standard_output(output) or is_standard_output(args.json)):
        print(text, end="")
    with open_output(output) as file:
        file.write(text.encode())
    if args.json is not None:
        write_json(args.json, found)
    if not is_standard_output(output):
        say(f"the report is in {output}")
    return DONE if found["fastest_rung"] and not found["cut_short"] else DATA_LOST


def _status(test: SelfTest) -> str:
    if not test.synchroniser.locked():
        return f"no lock  {level(test.synchroniser.level_db())}"
    progress = f"rung {min(len(test.results) + 1, len(test.ladder))} of {len(test.ladder)}"
    return f"{progress}  {decibels(test.deframer.esn0_db())}  {test.deframer.rung()}"
