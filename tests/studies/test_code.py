import itertools
from collections import Counter

import numpy as np
import pytest

from gnuradio import afec
from gnuradio.afec import studies

OUTCOMES = ("repaired", "flagged", "miscorrected", "unnoticed")
OWN = afec.LinearCode(generator=[[1, 1, 1, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1, 1]])


def bits(text):
    return np.array(list(map(int, text)))


@pytest.mark.parametrize("code", ["h74", "h84", "rep5", OWN], ids=["h74", "h84", "rep5", "own"])
def test_repair_shares_match_tracing_every_pattern(code):
    report = studies.code(code)
    for row in report["repairs"]:
        patterns = itertools.combinations(range(report["n"]), row["errors"])
        found = Counter(studies.code(code, flips=flips)["trace"]["outcome"] for flips in patterns)
        assert found.total() == row["patterns"]
        assert [row[o] for o in OUTCOMES] == [found[o] / found.total() for o in OUTCOMES]


def test_golay_has_its_known_anatomy():
    report = studies.code("g2412")
    facts = [report[key] for key in ("n", "k", "distance", "corrects", "detects", "detects_alone")]
    assert facts == [24, 12, 8, 3, 4, 7]
    weights = {row["weight"]: row["codewords"] for row in report["weights"]}
    assert weights == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
    assert [row["in_table"] for row in report["repairs"][:5]] == [1, 1, 1, 1 / 6, 0]
    assert sum(row["repaired"] for row in report["syndromes"]) == 2325
    assert len(str(report).splitlines()) < 150


def test_the_trace_and_the_table_follow_from_the_matrices():
    report = studies.code("h128", message="10110001", flips=[4])
    trace = {step: bits(value) for step, value in report["trace"].items() if step != "outcome"}
    generator, check = (np.array(list(map(bits, report[key]))) for key in ("generator", "check"))
    assert list(trace["codeword"]) == list(bits("10110001") @ generator % 2)
    assert list(np.flatnonzero(trace["received"] ^ trace["codeword"])) == [4]
    assert list(trace["syndrome"]) == list(check @ trace["received"] % 2)
    assert (report["trace"]["decoded"], report["trace"]["outcome"]) == ("10110001", "repaired")
    for row in report["syndromes"]:
        assert list(check @ bits(row["error"]) % 2) == list(bits(row["syndrome"]))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"message": "101"}, "4 bits"), ({"message": "1021"}, "4 bits"), ({"flips": [7]}, "0 to 6")],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        studies.code("h74", **settings)
