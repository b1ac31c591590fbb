import json

import numpy as np
import pytest
from scipy import stats

from gnuradio import afec
from gnuradio.afec import studies
from gnuradio.afec.studies._spectra import trellis_spectrum


def bpsk(esn0_db):
    return stats.norm.sf(np.sqrt(2 * 10 ** (esn0_db / 10)))


def close_to(row, expected):
    """Within twice the 95% interval, which must itself be tight enough to mean something."""
    reach = row["ber_high"] - row["ber_low"]
    return abs(row["ber"] - expected) < reach < 0.25 * expected


def test_uncoded_bpsk_follows_its_closed_forms():
    for row in studies.ber("none", ebn0_db=[0, 4, 7], errors=2000)["points"]:
        assert row["theory_ber"] == pytest.approx(bpsk(row["ebn0_db"]))
        assert close_to(row, row["theory_ber"])
        assert row["fer"] == pytest.approx(1 - (1 - row["theory_ber"]) ** 1024, abs=0.03)
    for row in studies.ber("none", channel="rayleigh", ebn0_db=[0, 20], errors=1000)["points"]:
        esn0 = 10 ** (row["ebn0_db"] / 10)
        assert row["theory_ber"] == pytest.approx((1 - np.sqrt(esn0 / (1 + esn0))) / 2)
        assert close_to(row, row["theory_ber"])


def test_hamming_codes_follow_their_closed_forms():
    report = studies.ber(["h74", "h6357"], channel="bsc", crossover=[1e-2], errors=5000)
    h74, h6357 = report["points"]
    p = 1e-2
    polynomial = 9 * p**2 - 26 * p**3 + 30 * p**4 - 12 * p**5
    assert (h74["theory_ber"], h6357["theory_ber"]) == pytest.approx((polynomial, 6.71e-3), 1e-3)
    assert close_to(h74, 8.74e-4)
    assert close_to(h6357, 6.71e-3)


@pytest.mark.parametrize(
    ("code", "channel", "decisions", "esn0_db", "kind"),
    [
        ("h1511", "awgn", "hard", 4, "exact"),
        ("g2412", "awgn", "hard", 2, "exact"),
        ("h84", "rayleigh", "hard", 10, "exact"),
        ("rep3", "rayleigh", "soft", 5, "exact"),
        ("secded2216", "awgn", "hard", 4, "approximation"),
        ("rs8", "awgn", "hard", 4.4, "approximation"),
    ],
)
def test_theory_agrees_with_the_decoders(code, channel, decisions, esn0_db, kind):
    report = studies.ber(code, channel=channel, decisions=decisions, esn0_db=[esn0_db], errors=1500)
    (row,) = report["points"]
    assert (row["theory"], row["esn0_db"]) == (kind, pytest.approx(esn0_db))
    assert close_to(row, row["theory_ber"])


@pytest.mark.parametrize(("code", "ebn0_db"), [("h84", 6), ("v27p34", 4.3)])
def test_a_union_bound_is_close_at_low_error_rates(code, ebn0_db):
    (row,) = studies.ber(code, decisions="soft", ebn0_db=[ebn0_db], errors=400)["points"]
    assert row["theory"] == "union bound"
    assert row["ber_low"] < row["theory_ber"] < 1.7 * row["ber_high"]


@pytest.mark.parametrize(
    ("code", "first", "published", "period"),
    [
        ("v27", 10, [36, 0, 211, 0, 1404, 0, 11633], 1),
        ("ccsds_conv", 10, [36, 0, 211], 1),
        ("v29", 12, [33, 0, 281, 0, 2179], 1),
        ("v27p34", 5, [42, 201, 1492, 10469], 3),
    ],
)
def test_trellis_spectra_match_the_published_ones(code, first, published, period):
    spectrum = period * trellis_spectrum(afec.Codec(code))
    assert list(spectrum[: first + len(published)].round(6)) == [0] * first + published


@pytest.mark.filterwarnings("ignore:v29p67")
@pytest.mark.parametrize("code", ["v29p67", "turbo12", "rs8+v27"])
def test_no_theory_is_claimed_where_there_is_none(code):
    (row,) = studies.ber(code, decisions="soft", ebn0_db=[0], errors=10)["points"]
    assert row["theory_ber"] is None


def test_intervals_cover_the_truth_95_times_in_100():
    rates, thresholds = [], []
    exact_db = 10 * np.log10(stats.norm.isf(1e-3) ** 2 / 2)
    for seed in range(100):
        # The errors of this code come in bursts, which a binomial interval would ignore.
        (row,) = studies.ber("g2312", channel="bsc", crossover=[0.03], errors=50, seed=seed)[
            "points"
        ]
        rates.append(row["ber_low"] < row["theory_ber"] < row["ber_high"])
        report = studies.ber("none", decisions="soft", target_ber=1e-3, message_bytes=8, seed=seed)
        (row,) = report["thresholds"]
        thresholds.append(row["ebn0_db_low"] < exact_db < row["ebn0_db_high"])
        assert row["ebn0_db_high"] - row["ebn0_db_low"] < 0.5
    assert sum(rates) >= 89
    assert sum(thresholds) >= 89


def test_a_search_finds_the_threshold_of_a_steep_code_and_its_gains():
    report = studies.ber("rs8", decisions="hard", message_bytes=223, errors=30)
    (row,) = report["thresholds"]
    p = bpsk(row["esn0_db"])
    beyond_repair = stats.binom.sf(15, 254, 1 - (1 - p) ** 8)
    assert p * beyond_repair == pytest.approx(1e-5, rel=0.5)  # 0.05 dB on this curve
    assert row["coding_gain_db"] == pytest.approx(9.588 - row["ebn0_db"], abs=1e-3)
    assert row["symbol_gain_db"] - row["coding_gain_db"] == pytest.approx(10 * np.log10(255 / 223))
    assert all(point["frame_errors"] >= 30 for point in report["points"])


def test_no_errors_gives_an_upper_bound_and_ends_the_curve():
    report = studies.ber("g2412", decisions="hard", ebn0_db=[3, 12, 13], max_bits=1_024_000)
    _, last = report["points"]
    assert (last["frames"], last["bit_errors"], last["ber_low"]) == (1000, 0, 0)
    assert last["fer_high"] == pytest.approx(3e-3, rel=0.01)
    assert 3 / last["bits"] < last["ber_high"] < last["fer_high"]
    assert f"< {last['ber_high'] * 1e5:.1f}e-5" in str(report)
    (row,) = report["thresholds"]
    assert (row["ebn0_db"], row["ebn0_db_low"], row["ebn0_db_high"]) == (None, 3, None)
    json.dumps(report.document(), allow_nan=False)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"channel": "rain"}, "channel must be one of"),
        ({"channel": "bsc", "decisions": "soft"}, "no soft decisions"),
        ({"ebn0_db": [1], "esn0_db": [1]}, "only one"),
        ({"ebn0_db": [np.nan]}, "ebn0_db"),
        ({"crossover": [0.6]}, "crossover"),
        ({"errors": 20.5}, "whole number"),
        ({"message_bytes": 0}, "message_bytes"),
        ({"target_ber": 0}, "target_ber"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        studies.ber("h74", **settings)


def test_a_frame_too_large_for_memory_is_refused_before_any_work():
    sweep = studies.Sweep(progress=lambda *_: pytest.fail("work began"))
    with pytest.raises(ValueError, match="lower message_bytes to 13,421 or less"):
        studies.ber(["h74", "rep5+rep5+rep5+rep5"], message_bytes=65536, sweep=sweep)
