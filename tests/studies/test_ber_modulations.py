"""The BER study beyond BPSK, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from gnuradio import afec
from gnuradio.afec import studies

from support import run_app


def points(code, modulation, esn0_db, **settings):
    settings = {"decisions": "hard", "errors": 400, "max_bits": 2e6} | settings
    return studies.ber(code, modulation=modulation, esn0_db=esn0_db, **settings)["points"]


def test_uncoded_16qam_has_its_closed_form():
    for row in points("none", "16qam", [8, 14]):
        x = np.sqrt(10 ** (row["esn0_db"] / 10) / 5)
        exact = (3 * stats.norm.sf(x) + 2 * stats.norm.sf(3 * x) - stats.norm.sf(5 * x)) / 4
        assert row["theory_ber"] == pytest.approx(exact, rel=0.01)
        assert row["ber"] == pytest.approx(exact, rel=0.05)
        assert row["ebn0_db"] == pytest.approx(row["esn0_db"] - 10 * np.log10(4))


@pytest.mark.parametrize("modulation", afec.modulations()[1:])
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_theory_meets_the_count_on_every_modulation(modulation, channel):
    esn0_db = 3 * afec.Modulator(modulation).bits_per_symbol
    (row,) = points("none", modulation, [esn0_db], channel=channel)
    assert row["ber"] == pytest.approx(row["theory_ber"], rel=0.05)


@pytest.mark.parametrize("decisions", ["hard", "soft"])
def test_qpsk_needs_the_same_ebn0_as_bpsk(decisions):
    settings = {"decisions": decisions, "target_ber": 1e-3, "errors": 400}
    bpsk, qpsk = (
        studies.ber("g2412", modulation=m, **settings)["thresholds"][0] for m in ("bpsk", "qpsk")
    )
    for key in ("ebn0_db", "coding_gain_db", "symbol_gain_db"):
        assert qpsk[key] == pytest.approx(bpsk[key], abs=0.12)
    assert qpsk["rate"] == pytest.approx(bpsk["rate"])


def test_the_flag_reaches_the_study():
    flags = ["ber", "nr_ldpc(rate=1/2)", "--esn0", "4,9", "--max-bits", "1e5", "--modulation"]
    assert "gains over uncoded 16APSK" in run_app("afec_study.py", *flags, "16APSK").stdout
    assert "8psk" in run_app("afec_study.py", *flags, "9psk").stderr
    assert "no modulation" in run_app("afec_study.py", *flags, "8psk", "--channel", "bsc").stderr
