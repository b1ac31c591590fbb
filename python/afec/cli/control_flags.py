"""The flags that set up a controller, shared by the programs that run one."""

import argparse
from collections.abc import Callable

from .._link import DEFAULT_FRAME_SYMBOLS
from ..control import LADDERS, PREDICTORS, ControlSettings, Ladder
from ..control._plan import ladder_and_settings
from ..control._settings import (
    DEFAULT_LATENCY_S,
    FIXED_HOLD_S,
    FIXED_HYSTERESIS_DB,
    OBJECTIVES,
    TARGET_FER,
)
from .common import number


def add_control_flags(parser: argparse.ArgumentParser, measures_delay: bool = False) -> None:
    add = parser.add_argument_group("rate control").add_argument
    add(
        "--ladder",
        metavar="RUNG,...",
        help=f"rungs, each as qpsk:g2412 or qpsk:g2412@DB, or one of: {', '.join(LADDERS)}",
    )
    add("--plan", metavar="FILE", help="take the ladder and margin from afec_study.py plan")
    add(
        "--delay",
        type=number,
        metavar="S",
        help="the whole loop, from measuring to the first frame affected "
        + ("(default: measured)" if measures_delay else "(default 0.25)"),
    )
    add(
        "--latency",
        type=number,
        metavar="S",
        help="how long data may take beyond the path's own delay, to get through a fade "
        f"(default {DEFAULT_LATENCY_S:g} if the link adapts, else 0)",
    )
    add(
        "--objective",
        type=str.lower,
        choices=OBJECTIVES,
        help="the most goodput within --target-fer, or the most goodput whatever is lost "
        "(default: goodput if losses are sent again, else loss)",
    )
    add(
        "--target-fer",
        type=number,
        metavar="P",
        help=f"the frame loss that the objective loss allows (default {TARGET_FER:g}); "
        "given with --plan, it replaces the plan's margin",
    )
    add("--margin", type=number, metavar="DB", help="a fixed fade margin, in place of an objective")
    add(
        "--hysteresis",
        type=number,
        metavar="DB",
        help=f"further margin for a step up (default {FIXED_HYSTERESIS_DB} with a fixed margin)",
    )
    add(
        "--hold",
        type=number,
        metavar="S",
        help="how long a faster rung must be clear before a step up "
        f"(default {FIXED_HOLD_S} with a fixed margin)",
    )
    add(
        "--predictor",
        type=str.lower,
        choices=list(PREDICTORS),
        default=ControlSettings.predictor,
        help="(default %(default)s, which picks by recent record)",
    )
    add_frame_flag(add)


def add_frame_flag(add: Callable[..., object]) -> None:
    about = f"the length of a frame, the same at both ends (default {DEFAULT_FRAME_SYMBOLS})"
    add("--frame-symbols", type=int, metavar="N", help=about)


def read_control_flags(
    args: argparse.Namespace, default_ladder: str = "default", hard: bool = False
) -> tuple[Ladder, ControlSettings]:
    if args.plan is not None and args.ladder is not None:
        raise ValueError("--plan holds a ladder, so drop it or --ladder")
    if args.margin is not None and args.target_fer is not None:
        raise ValueError("--target-fer is for a self-setting margin, so drop it or --margin")
    if args.margin is not None and args.objective is not None:
        raise ValueError("--objective is for a self-setting margin, so drop it or --margin")
    if args.objective == "goodput" and args.target_fer is not None:
        raise ValueError("--objective goodput has no target, so drop it or --target-fer")
    given = {
        "objective": args.objective,
        "margin_db": args.margin,
        "target_fer": args.target_fer,
        "hysteresis_db": args.hysteresis,
        "hold_s": args.hold,
        "predictor": args.predictor,
        "measure": "errors" if hard else "esn0",
    }
    rungs = default_ladder if args.ladder is None else args.ladder
    return ladder_and_settings(rungs, args.plan, args.frame_symbols, given)
