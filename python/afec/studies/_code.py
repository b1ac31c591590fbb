"""The anatomy of a binary linear block code."""

import functools
from collections.abc import Iterable, Sequence
from math import comb
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._checks import count, whole
from .._codes import LinearCode
from ._report import Report, Row, Table, label
from ._spectra import decoding_spheres

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OUTCOMES = ("repaired", "flagged", "miscorrected", "unnoticed")


def code(
    code: str | LinearCode,
    *,
    message: str | None = None,
    flips: Sequence[int] | None = None,
    seed: int = 0,
) -> Report:
    """Describes a code, and traces one word through it. Every figure is exact.

    `message` is k bits such as "1011", and `flips` the places, from 0, that the channel
    inverts; both are drawn at random if absent. The tables are "repairs", "weights" and
    "syndromes".
    """
    linear = code if isinstance(code, LinearCode) else LinearCode(code)
    corrects = (linear.distance - 1) // 2
    summary: Row = {"n": linear.n, "k": linear.k, "distance": linear.distance, "corrects": corrects}
    summary |= {"detects": linear.distance - 1 - corrects, "detects_alone": linear.distance - 1}
    summary |= {
        "generator": list(map(_text, linear.generator)),
        "check": list(map(_text, linear.check)),
    }
    summary["trace"] = _trace(linear, message, flips, np.random.default_rng(whole("seed", seed)))

    weights = [{"weight": w, "codewords": n} for w, n in enumerate(linear.weight_distribution) if n]
    repairs = _repair_rows(linear)
    tables = {
        "repairs": Table(
            "What becomes of a word, by its number of errors",
            repairs,
            [
                ("errors", "{errors}"),
                ("patterns", "{patterns:,}"),
                *((outcome, f"{{{outcome}:.2%}}") for outcome in _OUTCOMES),
                ("in the syndrome table", "{in_table:.2%}"),
            ],
        ),
        "weights": Table(
            "Weight distribution", weights, [("weight", "{weight}"), ("codewords", "{codewords:,}")]
        ),
        "syndromes": Table(
            "Syndrome table: a lightest error for each syndrome",
            _syndrome_rows(linear),
            [
                ("syndrome", "{syndrome}"),
                ("error", "{error}"),
                ("decoder", lambda row: "repairs" if row["repaired"] else "flags"),
            ],
        ),
    }
    settings = {"code": linear.code, "seed": int(seed)}
    draw = functools.partial(_draw, linear, weights, repairs)
    return Report("code", settings, tables, draw, summary, _preface(linear, summary))


def _text(bits: NDArray[Any]) -> str:
    return (bits.astype(np.uint8) + ord("0")).tobytes().decode()


def _syndrome_text(code: LinearCode, syndrome: int) -> str:
    return f"{syndrome:0{code.n - code.k}b}"


def _syndrome_rows(code: LinearCode) -> list[Row]:
    corrects = (code.distance - 1) // 2
    errors = map(_text, code.syndrome_table)
    return [
        {"syndrome": _syndrome_text(code, i), "error": e, "repaired": e.count("1") <= corrects}
        for i, e in enumerate(errors)
    ]


def _repair_rows(code: LinearCode) -> list[Row]:
    """Shares of all the patterns of each weight, up to two beyond the minimum distance."""
    counts = [dict.fromkeys(_OUTCOMES, 0) for _ in range(code.n + 1)]
    for weight, decoded_weight, patterns in decoding_spheres(code):
        counts[weight]["miscorrected" if decoded_weight else "repaired"] += patterns
    leaders = np.bincount(code.syndrome_table.sum(axis=1, dtype=np.int64), minlength=code.n + 1)
    rows = []
    for weight in range(1, min(code.n, max(7, code.distance + 2)) + 1):
        found, patterns = counts[weight], comb(code.n, weight)
        found["unnoticed"] = code.weight_distribution[weight]
        found["miscorrected"] -= found["unnoticed"]
        found["flagged"] = patterns - sum(found.values())
        shares = {outcome: n / patterns for outcome, n in found.items()}
        in_table = int(leaders[weight]) / patterns
        rows.append({"errors": weight, "patterns": patterns, **shares, "in_table": in_table})
    return rows


def _trace(
    code: LinearCode, message: str | None, flips: Iterable[int] | None, rng: np.random.Generator
) -> Row:
    if message is None:
        message = _text(rng.integers(0, 2, code.k))
    if len(message) != code.k or set(message) - {"0", "1"}:
        raise ValueError(f"message must be {code.k} bits of 0 or 1, not {message[:140]!r}")
    if flips is None:
        flips = map(int, rng.choice(code.n, max(1, (code.distance - 1) // 2), replace=False))
    error = np.zeros(code.n, np.uint8)
    error[[count("a flipped place", place, 0, code.n - 1) for place in flips]] = 1

    codeword = code.encode(list(map(int, message)))
    result = code.decode(codeword ^ error)
    if result.uncorrectable:
        outcome = "flagged"
    elif np.array_equal(result.error, error):
        outcome = "repaired" if error.any() else "clean"
    else:
        outcome = "miscorrected" if result.syndrome else "unnoticed"
    return {
        "message": message,
        "codeword": _text(codeword),
        "error": _text(error),
        "received": _text(codeword ^ error),
        "syndrome": _syndrome_text(code, result.syndrome),
        "repair": _text(result.error),
        "decoded": _text(result.message),
        "outcome": outcome,
    }


def _preface(code: LinearCode, summary: Row) -> str:
    facts = (
        "({n}, {k}) code of rate {rate:.3f} and minimum distance {distance}.\n"
        "Errors in a word that it corrects: {corrects}; that it detects meanwhile: {detects}; "
        "that it could detect without correcting: {detects_alone}."
    ).format(rate=code.k / code.n, **summary)
    steps = [f"{step:9}{value}" for step, value in summary["trace"].items()]
    blocks = (
        [facts],
        ["Generator matrix G", *summary["generator"]],
        ["Check matrix H", *summary["check"]],
        ["One word", *steps],
    )
    return "\n\n".join(map("\n".join, blocks))


def _draw(code: LinearCode, weights: list[Row], repairs: list[Row], figure: "Figure") -> None:
    figure.suptitle(f"{label(code.code)}: n = {code.n}, k = {code.k}, distance {code.distance}")
    left, right = figure.subplots(1, 2)
    left.bar([row["weight"] for row in weights], [float(row["codewords"]) for row in weights])
    left.set(xlabel="weight", ylabel="codewords")
    if code.k > 8:
        left.set_yscale("log")
        left.set_ylim(bottom=0.5)
    base = np.zeros(len(repairs))
    for outcome, colour in zip(_OUTCOMES, ("C2", "C0", "C1", "C3"), strict=True):
        percent = [100 * row[outcome] for row in repairs]
        right.bar(
            [row["errors"] for row in repairs], percent, bottom=base, color=colour, label=outcome
        )
        base = base + percent
    right.set(xlabel="errors in a word", ylabel="share of the patterns (%)", ylim=(0, 100))
    right.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    for plot in (left, right):
        plot.xaxis.get_major_locator().set_params(integer=True)
