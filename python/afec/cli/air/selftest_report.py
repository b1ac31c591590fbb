"""The self-test's report. It is meant to be passed on, so it holds no serial number or address."""

import itertools
import math
import platform
import re
import statistics
import textwrap
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from ..._codes import simd_target
from ..._version import __version__
from ...link.radio._radios import Tuned
from ...link.radio._self_test import SelfTest
from ...link.radio._sending import Transmission
from ...link.radio._signal import with_prefix
from .advice import advice, corrections, level_advice
from .console import tally

_WIDTH, _LABEL = 80, 13
#: A rung that fails this far above its threshold is not failing for noise.
_UNEXPLAINED_DB = 1.0


def document(test: SelfTest, settings: Transmission, overflows: int | None) -> dict[str, Any]:
    signal, sync, results = settings.signal, test.synchroniser, test.results
    estimates_db = [db for result in results for db in result.estimates_db]
    carried = [result.rung.name for result in results if not result.lost]
    return {
        "format": "gr-afec-selftest",
        "version": 1,
        "software": f"gr-afec {__version__}, GNU Radio {gr.version()}, "
        f"{platform.machine()} with {simd_target()}",
        "transmitter": _radio(test.sink),
        "receiver": _radio(test.source),
        "symbol_rate": signal.symbol_rate,
        "rolloff": signal.rolloff,
        "frame_symbols": signal.frame_symbols,
        "amplitude": settings.amplitude,
        "level_dbfs": sync.level_db(),
        "esn0_db": statistics.median(estimates_db) if estimates_db else None,
        "carrier_offset_hz": test.carrier_offset_hz if results else None,
        "clock_error_ppm": sync.clock_error_ppm() if results else None,
        "overflows": overflows,
        "remedies": test.remedies(),
        "corrected": corrections(test) if results else [],
        "rungs": [
            {
                "rung": result.rung.name,
                "threshold_db": result.rung.threshold_db,
                "bits_per_s": result.rung.bits_per_symbol * signal.symbol_rate,
                "esn0_db": result.esn0_db,
                "frames": result.frames,
                "frames_lost": result.lost,
            }
            for result in results
        ],
        "fastest_rung": carried[-1] if carried else None,
        "cut_short": test.cut_short,
        "advice": list(_advice(test, overflows)),
    }


def _radio(tuned: Tuned) -> str:
    return f"{tuned.radio.driver.name}, {tuned}"


def _advice(test: SelfTest, overflows: int | None) -> Iterator[str]:
    if not test.deframer.counts().frames_intact:
        yield advice(test)
        return
    if remedy := level_advice(test):
        yield remedy
    lossy = [result for result in test.results if result.lost]
    spare_db = lossy[0].esn0_db - lossy[0].rung.threshold_db if lossy else 0
    # A shortfall is judged by the wall clock, so it is not blamed for what noise explains.
    if overflows or (spare_db > _UNEXPLAINED_DB and test.pace.shortfall):
        yield "the computer did not keep up with the radio; lower --samp-rate"
    elif spare_db > _UNEXPLAINED_DB:
        yield (
            f"{lossy[0].rung.name} lost frames {spare_db:.1f} dB above its threshold, which noise "
            "does not explain; look for interference, or try a lower --amplitude or --samp-rate"
        )
    elif lossy and not remedy:
        yield (
            "Es/N0 set the limit; if more --tx-gain does not raise it, "
            "the limit is the radios' own distortion"
        )


def text(found: dict[str, Any]) -> str:
    facts = {
        "software": found["software"],
        "transmitter": found["transmitter"],
        "receiver": found["receiver"],
        "signal": f"{with_prefix(round(found['symbol_rate']), 'sym/s')}, "
        f"roll-off {found['rolloff']:g}, frames of {found['frame_symbols']}, "
        f"amplitude {found['amplitude']:g}",
        "level": f"{found['level_dbfs']:.0f} dBFS, overflows {tally(found['overflows'])}",
    }
    if found["esn0_db"] is not None:
        facts["measured"] = (
            f"Es/N0 {found['esn0_db']:.1f} dB, "
            f"carrier {found['carrier_offset_hz'] / 1e3:+.2f} kHz, "
            f"clock {found['clock_error_ppm']:+.1f} ppm"
        )
        facts["corrected"] = ", ".join(found["corrected"]) or "nothing"
    lines = ["gr-afec self-test", ""]
    lines += [line for label, fact in facts.items() for line in _labelled(label, fact)]
    lines += _table(found["rungs"])
    lines += ["", *_labelled("result", _result(found))]
    lines += [line for remedy in found["advice"] for line in _labelled("advice", remedy)]
    return "\n".join(lines) + "\n"


def _labelled(label: str, words: str) -> list[str]:
    """A radio's gain, with its stages, stays on one line."""
    joined = re.sub(r"gain \S+ dB \(.*\)", lambda gain: gain[0].replace(" ", "\xa0"), words)
    lines = textwrap.wrap(joined, _WIDTH - _LABEL, break_on_hyphens=False)
    return [
        (label * (i == 0)).ljust(_LABEL) + line.replace("\xa0", " ") for i, line in enumerate(lines)
    ]


def _table(rungs: list[dict[str, Any]]) -> Iterator[str]:
    """Neighbours of one modulation that lost nothing share a row, which names the fastest."""

    def row_of(rung: dict[str, Any]) -> str:
        return str(rung["rung"] if rung["frames_lost"] else rung["rung"].partition(":")[0])

    if rungs:
        yield ""
        yield f"{'up to rung':<32} rungs  needs dB  Es/N0 dB   kbit/s frames  lost"
    for _, grouped in itertools.groupby(rungs, row_of):
        group = list(grouped)
        last = group[-1]
        frames = sum(rung["frames"] for rung in group)
        esn0 = "-" if math.isnan(last["esn0_db"]) else f"{last['esn0_db']:.1f}"
        yield (
            f"{last['rung']:<32.32} {len(group):5} {last['threshold_db']:9.1f} {esn0:>9} "
            f"{last['bits_per_s'] / 1e3:8.0f} {frames:6} {last['frames_lost']:5}"
        )


def _result(found: dict[str, Any]) -> str:
    parts = [f"unfinished: {found['cut_short']}"] * bool(found["cut_short"])
    for rung in found["rungs"]:
        if rung["rung"] == found["fastest_rung"]:
            parts.append(
                f"carries {rung['bits_per_s'] / 1e3:,.0f} kbit/s on {rung['rung']}, "
                f"with none of {rung['frames']} frames lost"
            )
    return "; ".join(parts) or "every rung lost frames"
