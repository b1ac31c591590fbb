"""Two-rate adaptive coding on slow Rayleigh fading: the comparison of Satorius and Ye."""

import functools
import math
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import fades
from .._checks import count, number, whole
from ._ber import MAX_MESSAGE_BYTES, share_row, threshold_row
from ._curves import Effort, down_to_target
from ._report import Report, Row, Table, bounded, interval, legend_below
from ._sweep import Job, Sweep, Task, run_jobs
from ._trials import Link, Tally, codec_of, faded_llrs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Scheme(NamedTuple):
    name: str
    codes: tuple[str, ...]  # the strongest first
    quoted_gain_db: float
    quoted_availability: float | None
    quoted_rate: float


#: The quoted figures are for a BER of 1e-6 and an availability of 97%.
_SCHEMES = (
    _Scheme("fixed convolutional 1/2", ("v27",), 0, 0.97, 0.5),
    _Scheme("convolutional 1/2, 1/4", ("v47", "v27"), 4, 0.987, 0.48),
    _Scheme("turbo 1/2, 1/4", ("turbo14", "turbo12"), 7, 0.994, 0.48),
    _Scheme("turbo 7/8, 1/4", ("turbo14", "turbo78"), 9, None, 0.80),
)
_STYLES = ("C0-", "C1--", "C2-.", "C3:")


@dataclass(frozen=True)
class _Ladder:
    """Codes and their thresholds. A frame uses the fastest that its Es/N0 reaches, or none."""

    links: tuple[Link, ...]
    thresholds_db: tuple[float, ...]

    def _reached(self, mean_db: float) -> list[float]:
        """The chance that Es/N0, which is exponentially distributed, reaches each threshold."""
        return [math.exp(-(10 ** ((db - mean_db) / 10))) for db in self.thresholds_db]

    def availability(self, mean_db: float) -> float:
        return max(self._reached(mean_db))

    def mean_db_for(self, availability: float) -> float:
        return min(self.thresholds_db) - 10 * math.log10(-math.log(availability))

    def mean_rate(self, mean_db: float) -> float:
        """The mean of the nominal code rate, which is 0 during an outage."""
        rates = [codec_of(link.code).rate for link in self.links]
        return float(np.diff(rates, prepend=0) @ self._reached(mean_db))


@dataclass(frozen=True)
class _FadedFrames(Task):
    """Sends frames through independent fades, and counts those that were not held back."""

    ladder: _Ladder
    mean_db: float
    first: int
    count: int

    def peak_bytes(self) -> float:
        return 24 * self.count * self.ladder.links[0].coded_bits

    def run(self) -> list[float]:
        rng, tally = self.rng(), Tally()
        fade = fades.rayleigh(doppler_hz=1, seed=int(rng.integers(2**63)))
        esn0_db = self.mean_db - fade.attenuation_db(rng.uniform(0, 1e7, self.count))
        rungs = np.searchsorted(self.ladder.thresholds_db, esn0_db) - 1
        for rung, link in enumerate(self.ladder.links):
            esn0 = np.asarray(
                10 ** (esn0_db[rungs == rung, None].astype(np.float32) / 10), np.float32
            )
            codec, n = codec_of(link.code), link.message_bytes
            sent = rng.integers(0, 256, (len(esn0), n), dtype=np.uint8)
            decoded = codec.decode_soft(faded_llrs(codec.encode(sent), esn0, rng), n).data
            tally = tally.plus(Tally.of(sent, decoded).counts())
        return tally.counts()


def rayleigh(
    *,
    availability: float = 0.97,
    target_ber: float = 1e-6,
    errors: int = 12,
    max_bits: float = 2e9,
    message_bytes: int = 128,
    frames: float = 20_000,
    seed: int = 0,
    sweep: Sweep | None = None,
) -> Report:
    """Compares three adaptive pairs with a fixed code that has `availability` (0 to 1).

    The fade is constant over a frame, and known at both ends. Each code's threshold is
    measured as by ber(), and `frames` frames of each scheme then go through the fading.
    The report's tables are "schemes", "checks" and "thresholds".
    """
    availability = number("availability", availability, 0.5, 0.99999)
    effort, seed = Effort.checked(target_ber, errors, max_bits), whole("seed", seed)
    message_bytes = count("message_bytes", message_bytes, 16, MAX_MESSAGE_BYTES)
    frames = count("frames", frames, 100, 1e8)

    names = dict.fromkeys(code for scheme in _SCHEMES for code in scheme.codes)
    links = {name: Link(name, True, "awgn", message_bytes, seed) for name in names}
    # The fixed code's threshold enters every gain, and it is the cheapest to measure.
    efforts = {_SCHEMES[0].codes[0]: replace(effort, errors=5 * effort.errors)}
    jobs = [down_to_target(link, efforts.get(name, effort)) for name, link in links.items()]
    curves = run_jobs(jobs, sweep)
    thresholds = {
        link.code: threshold_row(link, points, target_ber)
        for link, points in zip(links.values(), curves, strict=True)
    }
    if unknown := [name for name, row in thresholds.items() if row["esn0_db"] is None]:
        raise ValueError(f"max_bits {max_bits:g} is too few to find {unknown[0]}'s threshold")
    ladders = [
        _Ladder(tuple(links[c] for c in s.codes), tuple(thresholds[c]["esn0_db"] for c in s.codes))
        for s in _SCHEMES
    ]
    mean_db = ladders[0].mean_db_for(availability)
    tallies = run_jobs([_send(ladder, mean_db, frames) for ladder in ladders], sweep)

    doubts_db = {name: row["ebn0_db_high"] - row["ebn0_db"] for name, row in thresholds.items()}
    rows = [
        _scheme_row(scheme, ladder, ladders[0], availability, doubts_db)
        for scheme, ladder in zip(_SCHEMES, ladders, strict=True)
    ]
    checks = [_check_row(s, tally, frames) for s, tally in zip(_SCHEMES, tallies, strict=True)]
    settings = {"availability": availability, **asdict(effort), "message_bytes": message_bytes}
    return Report(
        "rayleigh",
        settings | {"frames": frames, "seed": seed},
        _tables(rows, checks, list(thresholds.values()), availability),
        functools.partial(_draw, ladders, mean_db, availability),
        {"mean_esn0_db": mean_db},
        f"The fixed code needs a mean Es/N0 of {mean_db:.2f} dB to keep a BER of "
        f"{target_ber:g} for {100 * availability:g}% of the time.\n"
        "Intervals are 95%. Quoted figures are Satorius and Ye's, for 1e-06 and 97%.",
    )


def _send(ladder: _Ladder, mean_db: float, frames: int) -> Job[Tally]:
    step, tally = max(1, (1 << 22) // ladder.links[0].coded_bits), Tally()
    for first in range(0, frames, 64 * step):
        yield first / frames
        starts = range(first, min(first + 64 * step, frames), step)
        results = yield [_FadedFrames(ladder, mean_db, at, min(step, frames - at)) for at in starts]
        tally = functools.reduce(Tally.plus, results, tally)
    return tally


def _scheme_row(
    scheme: _Scheme, ladder: _Ladder, fixed: _Ladder, availability: float, doubts_db: Row
) -> Row:
    same_power_db, lowered_db = fixed.mean_db_for(availability), ladder.mean_db_for(availability)
    gain_db = same_power_db - lowered_db
    compared = {scheme.codes[0]} ^ {fixed.links[0].code}
    doubt_db = math.hypot(*(doubts_db[code] for code in sorted(compared)))
    rate_gain_db = 10 * math.log10(ladder.mean_rate(lowered_db) / fixed.mean_rate(same_power_db))
    return {
        "scheme": scheme.name,
        **bounded("symbol_gain_db", gain_db, gain_db - doubt_db, gain_db + doubt_db),
        "coding_gain_db": gain_db + rate_gain_db,
        "mean_rate_at_same_availability": ladder.mean_rate(lowered_db),
        "availability": ladder.availability(same_power_db),
        "availability_low": ladder.availability(same_power_db - doubt_db),
        "availability_high": ladder.availability(same_power_db + doubt_db),
        "mean_rate_at_same_power": ladder.mean_rate(same_power_db),
        "quoted_gain_db": scheme.quoted_gain_db,
        "quoted_availability": scheme.quoted_availability,
        "quoted_mean_rate": scheme.quoted_rate,
    }


def _check_row(scheme: _Scheme, tally: Tally, frames: int) -> Row:
    sent = share_row("availability", tally.frames, frames)
    return {"scheme": scheme.name} | sent | share_row("fer", tally.frame_errors, tally.frames)


def _tables(
    rows: list[Row], checks: list[Row], thresholds: list[Row], availability: float
) -> dict[str, Table]:
    scheme, share = ("scheme", "{scheme}"), ("availability", interval("availability", ".2%"))
    return {
        "schemes": Table(
            f"Gains in dB and mean rate at {100 * availability:g}%; "
            "then availability and mean rate at the fixed code's power",
            rows,
            [
                scheme,
                ("gain in Es", interval("symbol_gain_db", ".2f")),
                ("in Eb", "{coding_gain_db:.2f}"),
                ("quoted", "{quoted_gain_db:g}"),
                ("rate", "{mean_rate_at_same_availability:.3f}"),
                ("quoted", "{quoted_mean_rate:.2f}"),
                share,
                ("quoted", "{quoted_availability:.1%}"),
                ("rate", "{mean_rate_at_same_power:.3f}"),
            ],
        ),
        "checks": Table(
            "Frames sent through the fading at the fixed code's power",
            checks,
            [scheme, share, ("FER when available", interval("fer", ".1e"))],
        ),
        "thresholds": Table(
            "Thresholds in dB",
            thresholds,
            [("code", "{code}"), ("Eb/N0", interval("ebn0_db", ".2f")), ("Es/N0", "{esn0_db:.2f}")],
        ),
    }


def _draw(ladders: list[_Ladder], mean_db: float, availability: float, figure: "Figure") -> None:
    figure.suptitle("Two-rate adaptive coding on slow Rayleigh fading")
    outages, rates = figure.subplots(1, 2)
    means_db = np.linspace(mean_db - 12, mean_db + 6, 100)
    # The strongest code alone sets the outage, so schemes that share it share a curve.
    sharing: dict[str, list[int]] = {}
    for i, (scheme, ladder) in enumerate(zip(_SCHEMES, ladders, strict=True)):
        sharing.setdefault(scheme.codes[0], []).append(i)
        rates.plot(means_db, list(map(ladder.mean_rate, means_db)), _STYLES[i], label=scheme.name)
        lowered_db = ladder.mean_db_for(availability)
        rates.plot(lowered_db, ladder.mean_rate(lowered_db), f"oC{i}")
    for group in sharing.values():
        i, ladder = group[0], ladders[group[0]]
        percent = [100 - 100 * ladder.availability(db) for db in means_db]
        names = "; ".join(_SCHEMES[j].name for j in group)
        outages.semilogy(means_db, percent, _STYLES[i], label=names)
        crossing = ladder.mean_db_for(availability), 100 - 100 * availability
        outages.plot(*crossing, f"oC{i}")
        outages.annotate(
            f"{crossing[0]:.1f} dB",
            crossing,
            (-2, -4),
            textcoords="offset points",
            ha="right",
            va="top",
            size="small",
        )
    name = f"{100 * availability:g}% availability"
    outages.axhline(100 - 100 * availability, color="0.3", lw=0.7, label=name)
    rates.plot([], [], "o", color="grey", label=name)
    outages.set(xlabel="mean Es/N0 (dB)", ylabel="outage (% of the time)")
    outages.yaxis.set_major_formatter("{x:g}")
    rates.set(xlabel="mean Es/N0 (dB)", ylabel="mean code rate, with outages as 0")
    legend_below(outages)
    legend_below(rates)
