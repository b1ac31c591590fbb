"""The flags that set up a controller, shared by the programs that run one."""

import argparse

from .._link import DEFAULT_FRAME_SYMBOLS
from ..control import LADDERS, PREDICTORS, ControlSettings, Ladder, Plan
from .common import number


def add_control_flags(parser: argparse.ArgumentParser) -> None:
    defaults = ControlSettings()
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
        default=0.25,
        metavar="S",
        help="the whole loop, from measuring to the first frame affected (default %(default)s)",
    )
    add("--margin", type=number, metavar="DB", help="a fixed fade margin (default: self-setting)")
    add(
        "--target-fer",
        type=number,
        default=defaults.target_fer,
        metavar="P",
        help="the frame loss that a self-setting margin allows (default %(default)s)",
    )
    add(
        "--hysteresis",
        type=number,
        default=defaults.hysteresis_db,
        metavar="DB",
        help="further margin for a step up (default %(default)s)",
    )
    add(
        "--hold",
        type=number,
        default=defaults.hold_s,
        metavar="S",
        help="how long a faster rung must be clear before a step up (default %(default)s)",
    )
    add(
        "--predictor",
        type=str.lower,
        choices=list(PREDICTORS),
        default=defaults.predictor,
        help="(default %(default)s)",
    )
    add(
        "--frame-symbols",
        type=int,
        metavar="N",
        help=f"the length of a frame (default {DEFAULT_FRAME_SYMBOLS})",
    )


def read_control_flags(
    args: argparse.Namespace, default_ladder: str = "default", hard: bool = False
) -> tuple[Ladder, ControlSettings]:
    if args.plan is not None and args.ladder is not None:
        raise ValueError("--plan holds a ladder, so drop it or --ladder")
    plan = None if args.plan is None else Plan.load(args.plan)
    if plan and (hard or args.frame_symbols not in (None, plan.ladder.frame_symbols)):
        length = plan.ladder.frame_symbols
        raise ValueError(f"{args.plan} is a plan for soft decisions and {length} symbols a frame")
    settings = ControlSettings(
        margin_db=plan.margin_db if plan and args.margin is None else args.margin,
        target_fer=args.target_fer,
        hysteresis_db=args.hysteresis,
        hold_s=args.hold,
        predictor=args.predictor,
        measure="errors" if hard else "esn0",
    )
    if plan:
        return plan.ladder, settings
    frame_symbols = DEFAULT_FRAME_SYMBOLS if args.frame_symbols is None else args.frame_symbols
    rungs = default_ladder if args.ladder is None else args.ladder
    return Ladder(rungs, frame_symbols, soft=not hard), settings
