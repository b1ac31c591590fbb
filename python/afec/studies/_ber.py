"""Bit and frame error rates of any codes, beside theory."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict

from .._checks import count, number, one_of, whole
from .._codes import Codec
from .._link import modulations
from ._ber_plot import draw
from ._curves import Effort, Point, crossing, down_to_target, on_grid
from ._report import Report, Row, Table, bounded, interval, short_exponents
from ._sweep import Sweep, run_jobs
from ._theory import channel_ber, theory_of, uncoded_threshold_db
from ._trials import CHANNELS, Link, binomial_interval

DECISIONS = {"hard": (False,), "soft": (True,), "both": (False, True)}
MAX_MESSAGE_BYTES = 1 << 16
MAX_POINTS = 1000


def ber(
    codes: str | Sequence[str],
    *,
    modulation: str = "bpsk",
    channel: str = "awgn",
    decisions: str = "both",
    ebn0_db: Sequence[float] | None = None,
    esn0_db: Sequence[float] | None = None,
    crossover: Sequence[float] | None = None,
    target_ber: float = 1e-5,
    errors: int = 100,
    max_bits: float = 1e9,
    message_bytes: int = 128,
    seed: int = 0,
    sweep: Sweep | None = None,
) -> Report:
    """Measures codes over "awgn", "rayleigh" (a known, new fade each symbol) or "bsc".

    The points are those of ebn0_db, esn0_db or crossover; with none of these, each curve is
    followed down to target_ber. A point ends at `errors` bad frames or max_bits message bits.
    The report's tables are "points" and "thresholds".
    """
    names = list(
        dict.fromkeys(Codec(c).name for c in ([codes] if isinstance(codes, str) else codes))
    )
    count("the number of codes", len(names), 1, 200)
    channel = one_of("channel", channel, CHANNELS)
    decisions = one_of("decisions", decisions, DECISIONS)
    modulation = one_of("modulation", modulation, modulations())
    if channel == "bsc":
        if modulation != "bpsk":
            raise ValueError("a binary symmetric channel has no modulation; use awgn")
        if decisions == "soft":
            raise ValueError("a binary symmetric channel has no soft decisions; use awgn")
        decisions = "hard"
    effort = Effort.checked(target_ber, errors, max_bits)
    message_bytes = count("message_bytes", message_bytes, 1, MAX_MESSAGE_BYTES)
    links = [
        Link(name, soft, channel, message_bytes, whole("seed", seed), modulation)
        for name in names
        for soft in DECISIONS[decisions]
    ]
    axis, grid_db = _grid(
        channel, modulation, ebn0_db=ebn0_db, esn0_db=esn0_db, crossover=crossover
    )
    jobs = [
        on_grid(link, [db - (axis != "ebn0_db") * link.rate_db for db in grid_db], effort)
        if grid_db
        else down_to_target(link, effort)
        for link in links
    ]
    measured = list(zip(links, run_jobs(jobs, sweep), strict=True))

    curves = [(link, list(_point_rows(link, points))) for link, points in measured]
    thresholds = [threshold_row(link, points, target_ber) for link, points in measured]
    settings = {"codes": names, "channel": channel, "decisions": decisions, **asdict(effort)}
    return Report(
        "ber",
        settings | {"modulation": modulation, "message_bytes": message_bytes, "seed": int(seed)},
        {
            "points": _points_table([row for _, rows in curves for row in rows]),
            "thresholds": _thresholds_table(thresholds, target_ber, modulation.upper()),
        },
        functools.partial(
            draw, curves, thresholds, target_ber, "channel_ber" if channel == "bsc" else axis
        ),
    )


def _grid(
    channel: str, modulation: str, **grids: Sequence[float] | None
) -> tuple[str, list[float]]:
    """The axis that was given, "ebn0_db" or "esn0_db", and its rising values."""
    given = {name: values for name, values in grids.items() if values is not None}
    if len(given) > 1:
        raise ValueError(f"give only one of {' and '.join(given)}")
    if not given:
        return "ebn0_db", []
    ((name, values),) = given.items()
    count(f"the number of values of {name}", len(values), 1, MAX_POINTS)
    if name != "crossover":
        return name, sorted({number(name, db, -50, 120) for db in values})
    chances = {number(name, p, 1e-12, 0.49) for p in values}
    return "esn0_db", sorted(uncoded_threshold_db(channel, p, modulation) for p in chances)


def _identity(link: Link) -> Row:
    return {"code": link.code, "decisions": "soft" if link.soft else "hard"}


def _point_rows(link: Link, points: list[Point]) -> Iterator[Row]:
    theory, noisier = theory_of(link), None
    for ebn0_db, tally in points:
        esn0_db = ebn0_db + link.rate_db
        yield _identity(link) | {
            "ebn0_db": ebn0_db,
            "esn0_db": esn0_db,
            "channel_ber": channel_ber(link.channel, esn0_db, link.modulation),
            "bits": tally.bits,
            "bit_errors": tally.bit_errors,
            **bounded("ber", tally.ber, *tally.ber_interval(noisier)),
            "frames": tally.frames,
            "frame_errors": tally.frame_errors,
            **share_row("fer", tally.frame_errors, tally.frames),
            "theory_ber": theory.ber(esn0_db) if theory else None,
            "theory": theory.kind if theory else None,
        }
        noisier = tally


def share_row(key: str, hits: int, trials: int) -> Row:
    return bounded(key, hits / trials, *binomial_interval(hits, trials))


def threshold_row(link: Link, points: list[Point], target_ber: float) -> Row:
    ebn0_db, low, high = crossing(points, target_ber)
    row = _identity(link) | {"rate": 10 ** (link.rate_db / 10) / link.bits_per_symbol}
    row |= bounded("ebn0_db", ebn0_db, low, high)
    if ebn0_db is None:
        return row | dict.fromkeys(("esn0_db", "coding_gain_db", "symbol_gain_db"))
    uncoded_db = uncoded_threshold_db(link.channel, target_ber, link.modulation)
    uncoded_ebn0_db = uncoded_db - 10 * math.log10(link.bits_per_symbol)
    esn0_db = ebn0_db + link.rate_db
    gains = {"coding_gain_db": uncoded_ebn0_db - ebn0_db, "symbol_gain_db": uncoded_db - esn0_db}
    return row | {"esn0_db": esn0_db} | gains


def _points_table(rows: list[Row]) -> Table:
    def rate(key: str) -> Callable[[Row], str]:
        return lambda row: "-" if row[key] is None else short_exponents(f"{row[key]:.1e}")

    return Table(
        "Error rates, with 95% intervals",
        rows,
        [
            ("Eb/N0", "{ebn0_db:5.2f}"),
            ("Es/N0", "{esn0_db:.2f}"),
            ("BER in", rate("channel_ber")),
            ("BER", interval("ber", ".1e")),
            ("FER", interval("fer", ".1e")),
            ("theory", rate("theory_ber")),
        ],
        lambda row: (
            f"{row['code']} {row['decisions']}"
            + (f" (theory: {row['theory']})" if row["theory"] else "")
        ),
    )


def _thresholds_table(rows: list[Row], target_ber: float, modulation: str) -> Table:
    return Table(
        f"Thresholds at a BER of {target_ber:g}, and gains over uncoded {modulation}, in dB",
        rows,
        [
            ("code", "{code} {decisions}"),
            ("rate", "{rate:.3f}"),
            ("Eb/N0", interval("ebn0_db", ".2f")),
            ("Es/N0", "{esn0_db:.2f}"),
            ("gain in Eb", "{coding_gain_db:z.2f}"),
            ("gain in Es", "{symbol_gain_db:z.2f}"),
        ],
    )
