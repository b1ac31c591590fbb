"""The link planner: a ladder and a margin for a site's rain."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from ... import fades
from ..._checks import count, number, whole
from ...control import Rung
from ...control._settings import FIXED_HOLD_S, FIXED_HYSTERESIS_DB
from .._report import Report, Row
from . import _views as views
from ._candidates import useful_rungs
from ._model import Dynamics, LinkModel, Loop, Weather, thresholds_db
from ._search import Choice, best_plan
from ._site import Site

_SCINTILLATION_DB = 0.1
_TABLE_DELAYS_S = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0)
_TABLE_AVAILABILITIES = (0.99, 0.999, 0.9999, 0.99999)
#: Where the target is out of reach, switching may add this much to the least possible outage.
_LEEWAY = 1.01


def plan(
    rain: fades.Exceedance | Site | str | os.PathLike[str] | None = None,
    *,
    esn0_db: float = 16.0,
    delay_s: float = 0.25,
    availability: float = 0.9999,
    rungs: int = 4,
    candidates: str | Iterable[str] = "all",
    scintillation_db: float | None = None,
    corner_hz: float = 0.1,
    hysteresis_db: float = FIXED_HYSTERESIS_DB,
    hold_s: float = FIXED_HOLD_S,
    symbol_rate: float = 250e3,
    report_rate: float = 10.0,
    storm_db: float | None = None,
    storm_s: float = 300.0,
    seed: int = 0,
) -> Report:
    """Chooses the ladder of up to `rungs` rungs, and the margin, with the most yearly goodput.

    `rain` is an exceedance curve, its file, or a site; `esn0_db` is the clear-sky value; and
    `availability` is the target, from 0 to 1. The report's document() is a plan file, and its
    tables are "rungs" and "margins". docs/reference/planning.md explains the rest.
    """
    loop = Loop(
        esn0_db=number("the Es/N0", esn0_db, -30, 100),
        delay_s=number("the delay", delay_s, 0, 30),
        hysteresis_db=number("the hysteresis", hysteresis_db, 0, 30),
        hold_s=number("the hold", hold_s, 0, 30),
        symbol_rate=number("the symbol rate", symbol_rate, 1e3, 1e10),
        report_rate=number("the report rate", report_rate, 0.1, 1e4),
    )
    target = number("availability", availability, 0.5, 0.9999999)
    rungs, seed = count("rungs", rungs, 1, 32), whole("seed", seed)
    corner_hz = number("the scintillation's corner", corner_hz, 1e-3, 100)
    storm_s = number("the storm's length", storm_s, 1, 1e5)
    if storm_db is not None:
        storm_db = number("the storm's depth", storm_db, 0, 200)
    if scintillation_db is not None:
        scintillation_db = number("the scintillation", scintillation_db, 0, 5)
    candidates = candidates if isinstance(candidates, str) else list(candidates)
    useful = useful_rungs(candidates)
    dynamics = _dynamics(rain, scintillation_db, corner_hz)
    model = LinkModel(Weather.of_year(dynamics), loop)

    alone = [model.figures([rung], 0) for rung in useful]
    meets_target = alone[0].outage <= 1 - target
    budget = 1 - target if meets_target else _LEEWAY * alone[0].outage
    least_margin_db = model.covering_margin_db(budget, useful[0].threshold_db)
    chosen = best_plan(model, useful, rungs, budget, least_margin_db)
    year = model.figures(chosen.ladder, chosen.margin_db)
    fixed = max(
        (i for i, figures in enumerate(alone) if figures.outage <= budget),
        key=lambda i: alone[i].goodput,
    )

    summary = chosen.plan().to_dict() | {
        "meets_target": meets_target,
        "availability": 1 - year.unavailable,
        "outage": year.outage,
        "goodput": year.goodput,
        "fixed": {
            "rung": useful[fixed].name,
            "availability": 1 - alone[fixed].outage,
            "goodput": alone[fixed].goodput,
        },
        "best_availability": 1 - alone[0].outage,
        "least_esn0_db": _least_esn0_db(model.weather, useful, target),
        "storm": _storm(model, chosen, storm_db, storm_s, seed),
        "notes": _notes(model, chosen, rungs, target, is_default=rain is None),
    }
    settings = {
        **asdict(loop),
        "availability": target,
        "rungs": rungs,
        "candidates": candidates,
        "scintillation_db": dynamics.scintillation_db,
        "corner_hz": corner_hz,
        "site": asdict(rain) if isinstance(rain, Site) else None,
        "exceedance": {key: list(values) for key, values in asdict(dynamics.site).items()},
    }
    if not meets_target:
        warnings.warn(f"this plan misses its target of {views.percent(target)}", stacklevel=2)
    margins = _margin_rows(model, useful, target)
    tables = {
        "rungs": views.rung_table(_rung_rows(model, chosen, year.rung_share)),
        "margins": views.margin_table(margins),
    }
    draw = partial(views.draw, model, chosen, useful[fixed], target, margins)
    return Report("plan", settings, tables, draw, summary, views.verdict(summary, settings))


def _dynamics(rain: object, scintillation_db: float | None, corner_hz: float) -> Dynamics:
    if isinstance(rain, Site):
        if scintillation_db is None:
            scintillation_db = min(rain.scintillation_db(), 5.0)
        rain = rain.exceedance()
    elif isinstance(rain, str | os.PathLike):
        rain = fades.read_exceedance(rain)
    elif rain is None:
        rain = fades.Exceedance()
    if not isinstance(rain, fades.Exceedance):
        raise TypeError(f"rain must be an Exceedance, a file's path or a Site, not {rain!r:.40}")
    flicker_db = _SCINTILLATION_DB if scintillation_db is None else scintillation_db
    return Dynamics(rain, flicker_db, corner_hz)


def _least_esn0_db(weather: Weather, useful: list[Rung], availability: float) -> float | None:
    """Rounded up to a hundredth. None if the fade is deeper than the model reaches."""
    depth_db = weather.exceeded_db(1 - availability)
    if depth_db >= weather.edges_db[-2]:
        return None
    return float(np.ceil(100 * (useful[0].threshold_db + depth_db)) / 100)


def _rung_rows(model: LinkModel, chosen: Choice, shares: list[float]) -> list[Row]:
    rows = []
    for rung, share in zip(chosen.ladder, shares, strict=True):
        down_db = rung.threshold_db + chosen.margin_db
        is_lowest = rung is chosen.ladder[0]
        rows.append(
            {
                "rung": rung.name,
                "threshold_db": rung.threshold_db,
                "bits_per_symbol": rung.bits_per_symbol,
                "down_db": None if is_lowest else down_db,
                "up_db": None if is_lowest else down_db + model.loop.hysteresis_db,
                "share": share,
                "kbit_per_s": rung.bits_per_symbol * model.loop.symbol_rate / 1e3,
            }
        )
    return rows


def _margin_rows(model: LinkModel, useful: list[Rung], target: float) -> list[Row]:
    weather, floor_db = model.weather, useful[0].threshold_db
    delays_s = sorted({*_TABLE_DELAYS_S, model.loop.delay_s})
    models = [LinkModel(weather, replace(model.loop, delay_s=delay_s)) for delay_s in delays_s]
    known = weather.dynamics.site.percent
    return [
        {
            "availability": availability,
            "fade_db": weather.exceeded_db(1 - availability),
            "least_esn0_db": _least_esn0_db(weather, useful, availability),
            "extrapolated": not _within(100 * (1 - availability), known),
            "delays_s": delays_s,
            "margins_db": [m.covering_margin_db(1 - availability, floor_db) for m in models],
        }
        for availability in sorted({*_TABLE_AVAILABILITIES, round(target, 12)})
    ]


def _within(value: float, known: tuple[float, ...]) -> bool:
    return min(known) * (1 - 1e-6) <= value <= max(known) * (1 + 1e-6)


def _storm(
    model: LinkModel, chosen: Choice, depth_db: float | None, duration_s: float, seed: int
) -> Row:
    """The same model's figures for one storm, which the loopback can check."""
    dynamics = model.weather.dynamics
    if depth_db is None:
        depth_db = max(float(np.floor(model.loop.esn0_db - chosen.ladder[0].threshold_db)), 1.0)
    storm = LinkModel(Weather.of_storm(dynamics, depth_db, duration_s, seed), model.loop)
    goodput = storm.figures(chosen.ladder, chosen.margin_db).goodput
    return {"depth_db": depth_db, "duration_s": duration_s, "seed": seed, "goodput": goodput}


def _notes(
    model: LinkModel, chosen: Choice, rungs: int, target: float, is_default: bool
) -> list[str]:
    """What the answer rests on, beyond what the user gave."""
    site, ladder = model.weather.dynamics.site, chosen.ladder
    depths_db = model.loop.esn0_db - thresholds_db(ladder)
    first_db, last_db = site.attenuation_db[0], site.attenuation_db[-1]
    notes = []
    if is_default:
        notes.append("The rain is that of a typical temperate site at 20 GHz, not of yours.")
    if depths_db[0] > last_db or (100 * (1 - target) < site.percent[-1] * (1 - 1e-6)):
        notes.append(
            f"The rain statistics end at {last_db:.1f} dB and {site.percent[-1]:.2g}% of the time. "
            "Figures for deeper fades rest on a log-normal extension."
        )
    switches_db = np.r_[depths_db[0], depths_db[1:] - chosen.margin_db]
    if np.any((switches_db > 0) & (switches_db < first_db)):
        notes.append(
            f"The rain statistics start at {first_db:.3g} dB, and a rung is lost in less. "
            "Figures for shallower fades rest on a log-normal extension."
        )
    if len(ladder) < rungs:
        notes.append(f"No ladder of more than {len(ladder)} of these candidates delivers more.")
    return notes
