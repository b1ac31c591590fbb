"""The best ladder and margin for a site's rain. Its --json file is a plan for --plan."""

import argparse
import inspect
from dataclasses import fields
from typing import Any

from ... import studies
from ...studies.planner._candidates import FAMILIES
from ..common import number
from ..table_flags import add_exceedance_flags, read_exceedance

INPUTS = ("exceedance",)

#: Flag, keyword, unit and help.
_LINK = (
    ("--esn0", "esn0_db", "DB", "Es/N0 under a clear sky"),
    ("--delay", "delay_s", "S", "the whole loop, from measuring to the first frame affected"),
    ("--rungs", "rungs", "N", "the most rungs in the ladder"),
    ("--hysteresis", "hysteresis_db", "DB", "the controller's further margin for a step up"),
    ("--hold", "hold_s", "S", "the controller's wait before a step up"),
    ("--symbol-rate", "symbol_rate", "HZ", "symbols a second"),
    ("--report-rate", "report_rate", "HZ", "the receiver's reports a second"),
)
_RAIN = (
    ("--scintillation", "scintillation_db", "DB", "its clear-sky spread (0.1, or the site's)"),
    ("--corner", "corner_hz", "HZ", "where the scintillation's spectrum starts to fall"),
    ("--depth", "storm_db", "DB", "of the sample storm (as deep as the ladder)"),
    ("--storm", "storm_s", "S", "how long the sample storm lasts"),
)
_SITE = (
    ("--latitude", "latitude_deg", "DEG", "north is positive"),
    ("--longitude", "longitude_deg", "DEG", "east is positive"),
    ("--frequency", "frequency_ghz", "GHZ", "from 1 to 55"),
    ("--elevation", "elevation_deg", "DEG", "of the path, from 5 to 90"),
    ("--height", "height_m", "M", "above sea level (from a map)"),
    ("--tilt", "tilt_deg", "DEG", "of the polarisation: 0 horizontal, 90 vertical, 45 circular"),
    ("--dish", "dish_m", "M", "the antenna's diameter, for scintillation"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link = parser.add_argument_group("the link")
    rain = parser.add_argument_group("the rain; by default, that of a temperate site at 20 GHz")
    site = parser.add_argument_group("a site in place of --exceedance; this needs itur")
    link.add_argument("--availability", type=number, metavar="PERCENT", help="the target (99.99)")
    link.add_argument(
        "--candidates",
        metavar="NAME,...",
        help="rungs, codes, ladders, patterns such as qpsk:*, or families: "
        f"{', '.join(FAMILIES)} (all)",
    )
    add_exceedance_flags(rain.add_argument)
    keywords = {
        **inspect.signature(studies.plan).parameters,
        **inspect.signature(studies.Site).parameters,
    }
    for group, flags in ((link, _LINK), (rain, _RAIN), (site, _SITE)):
        for flag, keyword, unit, text in flags:
            default = keywords[keyword].default
            shown = f" ({default:g})" if isinstance(default, int | float) else ""
            group.add_argument(flag, dest=keyword, type=number, metavar=unit, help=text + shown)


def run(options: dict[str, Any]) -> studies.Report:
    if (percent := options.get("availability")) is not None:
        if not 50 <= percent <= 99.99999:
            raise ValueError(
                f"--availability must be from 50 to 99.99999 percent, not {percent:.10g}"
            )
        options["availability"] = round(percent / 100, 12)

    curve = {name: options.pop(name) for name in list(options) if name.startswith("exceedance")}
    if site := {f.name: options.pop(f.name) for f in fields(studies.Site) if f.name in options}:
        if curve:
            raise ValueError("the rain comes from --exceedance or from a site; drop one of them")
        if missing := [flag for flag, keyword, *_ in _SITE[:4] if keyword not in site]:
            raise ValueError(f"a site also needs {', '.join(missing)}")
        return studies.plan(studies.Site(**site), **options)
    return studies.plan(read_exceedance(curve), **options)
