"""Two codes, two error rates and a detection delay: John Sobanski's model of adaptive FEC."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._checks import count, number, whole
from .._codes import Codec
from ._report import Report, Row, Table, bounded, interval, label, legend_below
from ._sweep import Job, Sweep, run_jobs
from ._switching import STATES, Runs, expected_shares
from ._theory import theory_of, uncoded_threshold_db
from ._trials import Link, Tally, codec_of, measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DELAYS_S = (0, 0.00625, 0.0125, *(ms / 1000 for ms in range(25, 300, 25)))
#: The article's codes: n, k, and the errors that it takes each to repair.
_ARTICLE_CODES = {"h6357": (63, 57, 1), "h74": (7, 4, 2)}
#: The decoders are measured in each state up to this many bad frames, or frames.
_ERRORS, _MAX_FRAMES, _MESSAGE_BYTES = 20_000, 100_000, 228

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _Ledger:
    """What one tick adds in each state. Efficiency is payload / sent."""

    sent: _Floats
    payload: _Floats
    hits: _Floats
    #: The bits among which `left` errors remain.
    judged: _Floats
    left: _Floats
    left_low: _Floats
    left_high: _Floats
    left_in_theory: _Floats

    def efficiency(self, shares: _Floats) -> float:
        return float(shares @ self.payload / (shares @ self.sent))

    def gain_db(self, shares: _Floats, left: _Floats) -> float:
        """10 log10(BER in / BER out); infinite if no error is left."""
        ber_in = shares @ self.hits / (shares @ self.sent)
        ber_out = shares @ left / (shares @ self.judged)
        return 10 * math.log10(ber_in / ber_out) if ber_out else math.inf


def four_state(
    *,
    low_fec: str = "h6357",
    high_fec: str = "h74",
    low_ber: float = 1e-6,
    high_ber: float = 1e-2,
    toggle: float = 1e-2,
    tick_s: float = 250e-6,
    delays_s: Sequence[float] = DELAYS_S,
    ticks: float = 1e6,
    runs: int = 200,
    article: bool = False,
    seed: int = 0,
    sweep: Sweep | None = None,
) -> Report:
    """Sweeps the detection delay. `toggle` is the chance that a tick starts or ends a fade.

    `article` counts errors by the article's bookkeeping instead of running the decoders.
    The report's tables are "delays", "states" and "fixed".
    """
    codes = [Codec(low_fec).name, Codec(high_fec).name]
    if article and codes != list(_ARTICLE_CODES):
        raise ValueError("Sobanski's bookkeeping is defined only for h6357 and h74")
    bers = [number("low_ber", low_ber, 1e-12, 0.4), number("high_ber", high_ber, low_ber, 0.4)]
    toggle, tick_s = number("toggle", toggle, 1e-9, 0.5), number("tick_s", tick_s, 1e-9, 1e3)
    ticks = count("ticks", ticks, 2000, min(1e9, 1e7 / toggle))
    runs, seed = count("runs", runs, 10, 1e5), whole("seed", seed)
    count("the number of delays", len(delays_s), 1, 200)
    delays = sorted({round(number("a delay", s, 0, ticks * tick_s) / tick_s) for s in delays_s})

    links = [Link(code, False, "bsc", _MESSAGE_BYTES, seed) for code in codes]
    states = [(link, uncoded_threshold_db("bsc", p)) for link in links for p in bers]
    jobs: list[Job[Any]] = [_simulate(toggle, delay, ticks, runs, seed) for delay in delays]
    jobs += [] if article else [measure(*state, _ERRORS, _MAX_FRAMES) for state in states]
    results = run_jobs(jobs, sweep)
    ledger = (
        _article_ledger(bers) if article else _real_ledger(states, bers, results[len(delays) :])
    )

    faded = expected_shares(toggle, 0, ticks)[3]
    fixed = [
        {"code": code} | _scores(ledger, np.roll([[1 - faded, faded, 0, 0]], 2 * i))
        for i, code in enumerate(codes)
    ]
    rows, state_rows = [], []
    for delay, shares in zip(delays, results, strict=False):
        chain = expected_shares(toggle, delay, ticks)
        rows.append({"delay_s": delay * tick_s} | _delay_row(ledger, shares, chain, fixed[0]))
        state_rows.append({"delay_s": delay * tick_s} | _state_row(shares, chain))

    settings: Row = {
        "low_fec": codes[0],
        "high_fec": codes[1],
        "low_ber": bers[0],
        "high_ber": bers[1],
    }
    settings |= {"toggle": toggle, "tick_s": tick_s, "ticks": ticks, "runs": runs}
    settings |= {"article": bool(article), "seed": seed}
    draw = functools.partial(_draw, rows, fixed, article)
    return Report("four-state", settings, _tables(rows, state_rows, fixed), draw)


def _simulate(toggle: float, delay: int, ticks: int, runs: int, seed: int) -> Job[_Floats]:
    """The share of time in each state, a run a row."""
    step = max(1, min(50, int(1e6 / (ticks * toggle))))
    starts = range(0, runs, step)
    results = yield [Runs(toggle, delay, ticks, seed, at, min(step, runs - at)) for at in starts]
    return np.concatenate(results).reshape(runs, 4)


def _real_ledger(
    states: list[tuple[Link, float]], bers: list[float], tallies: list[Tally]
) -> _Ledger:
    """Every tick lasts as many channel bits, so it is enough to count for one of them."""
    columns = []
    for i, ((link, esn0_db), tally) in enumerate(zip(states, tallies, strict=True)):
        rate, theory = codec_of(link.code).rate, theory_of(link)
        expected = theory.ber(esn0_db) if theory and theory.kind == "exact" else tally.ber
        left = tally.ber, *tally.ber_interval(noisier=tallies[i | 1]), expected
        columns.append([1, rate, bers[i % 2], rate, *(rate * ber for ber in left)])
    return _Ledger(*np.array(columns).T)


def _article_ledger(bers: list[float]) -> _Ledger:
    """A tick is one block. It has a or more hits with the binomial chance of exactly a, for a
    up to 7, and if it has too many to repair, it loses just one of them."""
    columns = []
    hits = np.arange(1, 8)
    for n, k, repaired in _ARTICLE_CODES.values():
        for p in bers:
            binomial = np.array([math.comb(n, a) * p**a * (1 - p) ** (n - a) for a in hits])
            at_least = np.maximum.accumulate(binomial[::-1])[::-1]
            exactly = -np.diff(at_least, append=0)
            left = exactly @ np.where(hits > repaired, hits - 1, 0)
            columns.append([n, k, exactly @ hits, n, left, left, left, left])
    return _Ledger(*np.array(columns).T)


def _doubt(score: Any, shares: _Floats) -> float:
    """Half of the 95% interval of a function of the mean shares, by the delta method."""
    mean, step = shares.mean(axis=0), 1e-4
    if len(shares) == 1 or math.isinf(centre := score(mean)):
        return 0.0
    effects = [(score(mean + step * (run - mean)) - centre) / step for run in shares]
    return float(1.96 * np.std(effects, ddof=1) / math.sqrt(len(shares)))


def _scores(ledger: _Ledger, shares: _Floats) -> Row:
    """Efficiency and gain over the runs, with intervals. With no error left, a lower bound."""
    mean = shares.mean(axis=0)
    efficiency, doubt = ledger.efficiency(mean), _doubt(ledger.efficiency, shares)
    row = bounded("efficiency", efficiency, efficiency - doubt, efficiency + doubt)
    gain_db, low, high = (
        ledger.gain_db(mean, left) for left in (ledger.left, ledger.left_high, ledger.left_low)
    )
    if math.isinf(gain_db):
        return row | bounded("gain_db", None, low, None)
    doubt = _doubt(lambda s: ledger.gain_db(s, ledger.left), shares)
    below_db, above_db = math.hypot(doubt, gain_db - low), math.hypot(doubt, high - gain_db)
    return row | bounded("gain_db", gain_db, gain_db - below_db, gain_db + above_db)


def _delay_row(ledger: _Ledger, shares: _Floats, chain: _Floats, fixed: Row) -> Row:
    row = _scores(ledger, shares)
    gains_known = None not in (row["gain_db"], fixed["gain_db"])
    chain_gain_db = ledger.gain_db(chain, ledger.left_in_theory)
    return row | {
        "efficiency_over_fixed": row["efficiency"] - fixed["efficiency"],
        "gain_over_fixed_db": row["gain_db"] - fixed["gain_db"] if gains_known else None,
        "markov_efficiency": ledger.efficiency(chain),
        "markov_gain_db": None if math.isinf(chain_gain_db) else chain_gain_db,
    }


def _state_row(shares: _Floats, chain: _Floats) -> Row:
    row: Row = {}
    for state, runs, expected in zip(STATES, shares.T, chain, strict=True):
        mean, doubt = float(runs.mean()), float(1.96 * runs.std(ddof=1) / math.sqrt(len(runs)))
        row |= bounded(state, mean, max(mean - doubt, 0.0), mean + doubt)
        row[f"markov_{state}"] = float(expected)
    return row


def _within(key: str, digits: int = 3) -> Callable[[Row], str]:
    return lambda row: f"{row[key]:.{digits}f} +-{row[f'{key}_high'] - row[key]:.{digits}f}"


def _tables(rows: list[Row], state_rows: list[Row], fixed: list[Row]) -> dict[str, Table]:
    delay = ("delay, ms", lambda row: f"{row['delay_s'] * 1e3:g}")
    efficiency, gain = (
        ("efficiency", _within("efficiency", 4)),
        ("gain, dB", interval("gain_db", ".2f")),
    )
    headings = ("low FEC, clear", "low FEC, fade", "high FEC, clear", "high FEC, fade")
    return {
        "delays": Table(
            f"Adaptive FEC (95% intervals) beside the Markov chain and fixed {fixed[0]['code']}",
            rows,
            [
                delay,
                efficiency,
                ("chain", "{markov_efficiency:.4f}"),
                ("over fixed", "{efficiency_over_fixed:+.4f}"),
                gain,
                ("chain", "{markov_gain_db:.2f}"),
                ("over fixed", "{gain_over_fixed_db:+.2f}"),
            ],
        ),
        "states": Table(
            "Share of the time in each state",
            state_rows,
            [delay, *((h, _within(s)) for h, s in zip(headings, STATES, strict=True))],
        ),
        "fixed": Table("Fixed FEC", fixed, [("code", "{code}"), efficiency, gain]),
    }


def _draw(rows: list[Row], fixed: list[Row], article: bool, figure: "Figure") -> None:
    method = "Sobanski's bookkeeping" if article else "real decoders"
    figure.suptitle(f"Four-state adaptive FEC, with {method}")
    delay_ms = np.array([row["delay_s"] * 1e3 for row in rows])
    titles = {
        "efficiency": "efficiency (message bits per channel bit)",
        "gain_db": "gain, BER in / BER out (dB)",
    }
    for plot, (key, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        keys = key, f"{key}_low", f"{key}_high", f"markov_{key}"
        y, low, high, chain = np.array([[row[k] for k in keys] for row in rows], float).T
        plot.plot(delay_ms, chain, color="C0", lw=1, label="Markov chain")
        known = ~np.isnan(y)
        plot.plot(delay_ms, y, "oC0", markersize=4, label="simulated, 95%")
        plot.vlines(delay_ms[known], low[known], high[known], color="C0")
        if not known.all():
            plot.plot(delay_ms[~known], low[~known], "^C0", label="lower bound")
        for row, colour in zip(fixed, ("C1", "C2"), strict=True):
            if row[key] is not None:
                plot.axhline(row[key], color=colour, ls="--", label=f"fixed {label(row['code'])}")
        plot.set(xlabel="detection delay (ms)", ylabel=title)
        legend_below(plot)
