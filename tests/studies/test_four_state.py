import numpy as np
import pytest

from gnuradio.afec import studies

STATES = ("low_fec_low_ber", "low_fec_high_ber", "high_fec_low_ber", "high_fec_high_ber")


def shares_tick_by_tick(toggle, delay, ticks):
    """Follows the chance of each (FEC, fade, age of the mismatch) through a run."""
    chances, total = {(0, 0, 0): 1.0}, np.zeros(4)
    for _ in range(ticks):
        after = {}
        for (fec, fade, age), chance in chances.items():
            total[2 * fec + fade] += chance
            for new_fade, odds in ((fade, 1 - toggle), (1 - fade, toggle)):
                new_age = age + 1 if new_fade != fec else 0
                key = (new_fade, new_fade, 0) if new_age > delay else (fec, new_fade, new_age)
                after[key] = after.get(key, 0) + chance * odds
        chances = after
    return total / ticks


@pytest.mark.parametrize(
    ("toggle", "delay"), [(0.01, 0), (0.01, 25), (0.3, 1), (0.2, 28), (1e-4, 9)]
)
def test_simulation_and_formula_match_the_chain_itself(toggle, delay):
    report = studies.four_state(
        toggle=toggle, tick_s=1, delays_s=[delay], ticks=2000, runs=500, article=True
    )
    (row,) = report["states"]
    for state, expected in zip(STATES, shares_tick_by_tick(toggle, delay, 2000), strict=True):
        assert row[f"markov_{state}"] == pytest.approx(expected, abs=1e-5)
        assert abs(row[state] - expected) <= row[f"{state}_high"] - row[f"{state}_low"]


def test_a_long_run_reaches_the_stationary_shares():
    (row,) = studies.four_state(delays_s=[0.025], ticks=1e7, runs=10, article=True)["states"]
    outlasts = 0.99**100
    mismatch = (1 - outlasts) / (2 - outlasts) / 2
    assert row["markov_low_fec_high_ber"] == pytest.approx(mismatch, abs=1e-4)
    assert row["high_fec_low_ber"] == pytest.approx(mismatch, abs=2e-3)


def test_real_decoders_leave_the_known_error_rates():
    report = studies.four_state(delays_s=[0, 0.025, 5], runs=20)
    assert [row["gain_db"] for row in report["fixed"]] == pytest.approx([1.74, 10.58], abs=0.1)
    at_once, late, never = report["delays"]
    mean_rate = (57 / 63 + 4 / 7) / 2
    assert at_once["efficiency"] == pytest.approx(mean_rate, abs=2e-3)
    assert at_once["gain_db"] == pytest.approx(10.58 + 10 * np.log10(mean_rate * 7 / 4), abs=0.1)
    assert late["gain_db"] == pytest.approx(late["markov_gain_db"], abs=0.1)
    assert (never["efficiency_over_fixed"], never["gain_over_fixed_db"]) == pytest.approx(
        (0, 0), abs=1e-3
    )


def test_the_articles_bookkeeping_gives_its_fixed_figures():
    fixed = studies.four_state(delays_s=[0], runs=10, article=True)["fixed"][0]
    assert (fixed["efficiency"], round(fixed["gain_db"], 2)) == pytest.approx((57 / 63, 5.53))
    fades_alone = studies.four_state(delays_s=[0], runs=10, article=True, low_ber=1e-12)
    assert fades_alone["fixed"][0]["gain_db"] == pytest.approx(5.5318, abs=1e-4)


def test_a_gain_with_no_error_left_is_a_lower_bound():
    report = studies.four_state(
        low_fec="g2412", high_fec="g2312", high_ber=1e-4, delays_s=[0], ticks=1e4, runs=10
    )
    (row,) = report["delays"]
    assert (row["gain_db"], row["gain_db_high"]) == (None, None)
    assert f"> {row['gain_db_low']:.2f}" in str(report)
    assert len(report.figure().axes) == 2


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"article": True, "high_fec": "g2412"}, "only for h6357 and h74"),
        ({"high_ber": 1e-9}, "high_ber"),
        ({"delays_s": [-1]}, "a delay"),
        ({"ticks": 1e12}, "ticks"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        studies.four_state(**settings)
