import numpy as np
import pytest

from gnuradio.afec import studies


@pytest.fixture(scope="module")
def report():
    return studies.rayleigh(availability=0.9, target_ber=1e-3, errors=20, frames=5000)


def test_frames_sent_through_the_fading_bear_out_the_availability(report):
    assert report["schemes"][0]["availability"] == pytest.approx(0.9)
    for predicted, found in zip(report["schemes"], report["checks"], strict=True):
        reach = found["availability_high"] - found["availability_low"]
        assert abs(found["availability"] - predicted["availability"]) < reach < 0.02
        assert found["fer"] < 0.01


def test_gains_and_rates_match_a_direct_count(report, rng):
    threshold = {row["code"]: row["esn0_db"] for row in report["thresholds"]}
    fade_db = 10 * np.log10(rng.exponential(size=400_000))
    row = report["schemes"][3]
    for key, lower_db in (("power", 0), ("availability", row["symbol_gain_db"])):
        esn0_db = report["mean_esn0_db"] - lower_db + fade_db
        rate = np.select([esn0_db > threshold[c] for c in ("turbo78", "turbo14")], [7 / 8, 1 / 4])
        assert row[f"mean_rate_at_same_{key}"] == pytest.approx(rate.mean(), abs=0.004)
    assert np.mean(rate > 0) == pytest.approx(0.9, abs=0.002)
    fixed_rate = 0.5 * 0.9
    expected_db = row["symbol_gain_db"] + 10 * np.log10(rate.mean() / fixed_rate)
    assert row["coding_gain_db"] == pytest.approx(expected_db, abs=0.04)
    assert "turbo 7/8, 1/4" in str(report)
    assert all(plot.get_xlabel() and plot.get_ylabel() for plot in report.figure().axes)


def test_too_few_bits_for_a_threshold_is_an_error():
    with pytest.raises(ValueError, match="max_bits"):
        studies.rayleigh(max_bits=1e4)
