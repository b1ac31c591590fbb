"""The subcommand `plan`."""

import argparse
from typing import Any

from ... import studies
from ...studies.planner._candidates import FAMILIES
from ..table_flags import add_exceedance_flags, read_exceedance
from .arguments import add_availability, add_settings

#: The first four have no default.
_SITE = {
    "latitude_deg": ("--latitude", "DEG", "north is positive"),
    "longitude_deg": ("--longitude", "DEG", "east is positive"),
    "frequency_ghz": ("--frequency", "GHZ", "from 1 to 55"),
    "elevation_deg": ("--elevation", "DEG", "of the path, from 5 to 90"),
    "height_m": ("--height", "M", "above sea level (from a map)"),
    "tilt_deg": ("--tilt", "DEG", "of the polarisation: 0 horizontal, 90 vertical, 45 circular"),
    "dish_m": ("--dish", "M", "the antenna's diameter, for scintillation"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The best ladder and margin for a site's rain. Its --json file is a plan for --plan."""
    parser.set_defaults(run=_run)
    link = parser.add_argument_group("the link")
    add_availability(link, 99.99999, "the target (99.99)")
    kinds = f"rungs, codes, ladders, patterns such as qpsk:*, or families: {', '.join(FAMILIES)}"
    add_settings(
        link,
        studies.plan,
        candidates=("--candidates", "NAME,...", kinds),
        esn0_db=("--esn0", "DB", "Es/N0 under a clear sky"),
        delay_s=("--delay", "S", "the whole loop, from measuring to the first frame affected"),
        rungs=("--rungs", "N", "the most rungs in the ladder"),
        hysteresis_db=("--hysteresis", "DB", "the controller's further margin for a step up"),
        hold_s=("--hold", "S", "the controller's wait before a step up"),
        symbol_rate=("--symbol-rate", "HZ", "symbols a second"),
        report_rate=("--report-rate", "HZ", "the receiver's reports a second"),
    )
    rain = parser.add_argument_group("the rain; by default, that of a temperate site at 20 GHz")
    add_exceedance_flags(rain.add_argument)
    add_settings(
        rain,
        studies.plan,
        scintillation_db=("--scintillation", "DB", "its clear-sky spread (0.1, or the site's)"),
        corner_hz=("--corner", "HZ", "where the scintillation's spectrum starts to fall"),
        storm_db=("--depth", "DB", "of the sample storm (as deep as the ladder)"),
        storm_s=("--storm", "S", "how long the sample storm lasts"),
    )
    site = parser.add_argument_group("a site in place of --exceedance; this needs itur")
    add_settings(site, studies.Site, **_SITE)


def _run(**options: Any) -> studies.Report:
    curve = {name: options.pop(name) for name in list(options) if name.startswith("exceedance")}
    if site := {name: options.pop(name) for name in _SITE if name in options}:
        if curve:
            raise ValueError("the rain comes from --exceedance or from a site; drop one of them")
        if missing := [_SITE[name][0] for name in list(_SITE)[:4] if name not in site]:
            raise ValueError(f"a site also needs {', '.join(missing)}")
        return studies.plan(studies.Site(**site), **options)
    return studies.plan(read_exceedance(curve), **options)
