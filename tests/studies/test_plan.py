"""The planner as a user meets it."""

import json
import sys
import warnings

import numpy as np
import pytest

from gnuradio.afec import control, fades, studies
from gnuradio.afec.cli import common
from gnuradio.afec.cli.loopback.main import main as loopback_main
from gnuradio.afec.cli.study import main as study_main
from gnuradio.afec.control import _thresholds
from gnuradio.afec.studies.planner._candidates import FAMILIES, _expanded, useful_rungs

import support

ALPHASAT = "alphasat_19.7ghz_exceedance.csv"
LOUVAIN = "--latitude 50.67 --longitude 4.61 --frequency 19.7 --elevation 30 --height 160"


@pytest.fixture(autouse=True)
def no_measuring(monkeypatch):
    monkeypatch.setattr(_thresholds, "measure_curve", lambda *rung: pytest.fail(f"measured {rung}"))


@pytest.fixture
def app(tmp_path, monkeypatch, capsys):
    """Runs a program in this process, in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def run(line, main=study_main):
        monkeypatch.setattr(sys, "argv", ["afec", *line.split()])
        with warnings.catch_warnings(action="default"):
            return common.run(main), *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def default():
    return studies.plan()


def test_the_plan_meets_its_target_and_beats_the_best_fixed_rung(default):
    assert default["meets_target"]
    assert 0.9999 <= default["availability"] <= 1 - default["outage"]
    assert len(default["rungs"]) == 4
    assert sum(row["share"] for row in default["rungs"]) == pytest.approx(1)

    # The default rain exceeds 13 dB for 0.01% of the time, which leaves 3 dB.
    fixed = max(
        (rung for rung in useful_rungs("all") if rung.threshold_db < 3),
        key=lambda rung: rung.bits_per_symbol,
    )
    assert default["fixed"]["rung"] == fixed.name
    assert default["fixed"]["goodput"] == pytest.approx(fixed.bits_per_symbol, rel=2e-4)
    assert default["goodput"] > 1.4 * fixed.bits_per_symbol
    floor_db = min(curve.threshold_db for curve in _thresholds.shipped_curves().values())
    assert default["least_esn0_db"] == pytest.approx(13 + floor_db, abs=0.05)


def test_the_margin_grows_with_delay_and_availability(default):
    table = np.array([row["margins_db"] for row in default["margins"]])
    assert (np.diff(table, axis=0) > 0).all()
    assert (np.diff(table, axis=1) >= 0).all()
    assert (table[:, -1] > 2 * table[:, 0]).all()
    row = next(row for row in default["margins"] if row["availability"] == 0.9999)
    assert default["margin_db"] >= row["margins_db"][row["delays_s"].index(0.25)]


def test_the_program_writes_a_plan_that_loads(app, tmp_path):
    (tmp_path / "rain.csv").write_text("Fade [dB];% of time\n0,4;5\n2,5;0,5\n14;0,01\n", "utf-16")
    status, out, err = app(
        "plan --exceedance rain.csv --esn0 12 --delay 0.4 --availability 99.95 --rungs 3 "
        "--json plan.json --csv plan.csv --plot plan.svg"
    )
    rain = fades.Exceedance([0.4, 2.5, 14], [5, 0.5, 0.01])
    report = studies.plan(rain, esn0_db=12, delay_s=0.4, availability=0.9995, rungs=3)
    assert (status, out) == (0, f"{report}\n")
    assert err.splitlines() == [
        "rain.csv: read attenuation from 'Fade [dB]' in dB, "
        "and time exceeded from '% of time' (percent)"
    ]
    assert json.loads((tmp_path / "plan.json").read_text()) == report.document()
    assert (tmp_path / "plan.csv").read_text() == report.csv()
    assert "loop delay (s)" in (tmp_path / "plan.svg").read_text()

    loaded = control.Plan.load(tmp_path / "plan.json")
    assert loaded.margin_db == report["margin_db"]
    assert [(rung.name, rung.threshold_db) for rung in loaded.ladder] == [
        (row["rung"], row["threshold_db"]) for row in report["rungs"]
    ]


def test_a_storm_through_the_real_flowgraph_has_the_predicted_goodput(app, tmp_path):
    storm = "--esn0 12 --delay 0.25 --depth 14 --storm 150 --seed 7"
    assert app(f"plan {storm} --json plan.json")[0] == 0
    line = f"{storm} --duration 150 --mode adaptive --plan plan.json --json run.json"
    assert app(line, loopback_main)[0] == 0
    plan, run = (json.loads((tmp_path / name).read_text()) for name in ("plan.json", "run.json"))
    assert list(run["rung_share"]) == [row["rung"] for row in plan["rungs"]]
    assert plan["storm"]["goodput"] == pytest.approx(run["goodput"], rel=0.03)
    assert plan["storm"]["goodput"] < 0.85 * plan["goodput"]


def test_a_target_out_of_reach_gets_the_best_possible_and_the_esn0_needed(app, tmp_path):
    status, out, err = app("plan --esn0 3 --candidates turbo --json plan.json")
    missed = json.loads((tmp_path / "plan.json").read_text())
    assert status == 0
    assert out.startswith("No candidate reaches 99.99% from 3 dB")
    assert "misses its target" in err
    assert not missed["meets_target"]
    strongest = control.Ladder("qpsk")[0]
    assert missed["rungs"][0]["rung"] == missed["fixed"]["rung"] == strongest.name
    outage = fades.Exceedance().percent_exceeding(3 - strongest.threshold_db) / 100
    assert 1 - missed["best_availability"] == pytest.approx(outage, rel=0.02)
    assert 1 - missed["availability"] == pytest.approx(outage, rel=0.03)

    enough = studies.plan(esn0_db=missed["least_esn0_db"], candidates="turbo")
    assert enough["availability"] >= 0.9999
    assert len(enough["rungs"]) > 1
    with pytest.warns(UserWarning, match="misses its target"):
        studies.plan(esn0_db=missed["least_esn0_db"] - 0.02, candidates="turbo")


def test_it_says_when_it_leaves_the_statistics():
    rain = fades.Exceedance([3, 13], [0.3, 0.01])
    inside = studies.plan(rain, availability=0.999, rungs=2, candidates="qpsk:turbo*")
    assert inside["notes"] == []
    assert [row["extrapolated"] for row in inside["margins"]] == [True, False, False, True]
    outside = str(studies.plan(rain, availability=0.99995, candidates="default"))
    assert "end at 13.0 dB" in outside
    assert "start at 3 dB" in outside


@pytest.mark.parametrize(
    "line",
    [
        "--esn0=-30 --scintillation 0",
        "--esn0 100 --rungs 32 --delay 0 --availability 50",
        "--delay 30 --scintillation 5 --availability 99.99999 --corner 100 --depth 200",
    ],
)
def test_extreme_settings_still_give_a_plan(app, tmp_path, line):
    status, out, err = app(f"plan {line} --json plan.json")
    assert status == 0
    assert "nan" not in out
    assert all("misses its target" in said for said in err.splitlines())
    control.Plan.load(tmp_path / "plan.json")


def test_candidates():
    def names(candidates):
        return [rung.name for rung in useful_rungs(candidates)]

    assert names("Hamming, QPSK:none") == ["qpsk:h74", "qpsk:h6357", "qpsk:none"]
    assert names(["g2412"]) == names("*:g2412") == ["bpsk:g2412", "qpsk:g2412"]
    assert names("qpsk:g2412,qpsk:turbo34") == ["qpsk:turbo34"]
    assert useful_rungs("qpsk:rs(n=40,k=30)@9.5")[0].threshold_db == 9.5
    assert {"qpsk:golay2x", "qpsk:h6357"} <= set(names("block"))
    assert names("*apsk:turbo12") == ["16apsk:turbo12", "32apsk:turbo12"]
    assert set(control.LADDERS["default"].split(",")) <= set(names("all"))
    in_families = [rung for family in FAMILIES if family != "all" for rung in _expanded(family)]
    assert sorted(in_families) == sorted(_thresholds.shipped_curves())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--availability 0.999", "percent"),
        ("--availability 100", "percent"),
        ("--rungs 0", "rungs"),
        ("--rungs 2.5", "rungs"),
        ("--delay=-1", "delay"),
        ("--esn0 nan", "--esn0"),
        ("--candidates polar", "polar"),
        ("--candidates qpsk:ldpc", "ldpc"),
        ("--candidates ,", "no candidates"),
        ("--exceedance absent.csv", "absent.csv"),
        ("--latitude 50 --frequency 20", "--longitude, --elevation"),
        (f"{LOUVAIN} --exceedance rain.csv", "drop one"),
        (f"{LOUVAIN} --frequency 19.7e9", "GHz"),
        (LOUVAIN, "pip install itur"),
        ("--exceedance rain.csv --json rain.csv", "rain.csv"),
    ],
)
def test_bad_input_gets_one_line(app, tmp_path, monkeypatch, line, cause):
    monkeypatch.setitem(sys.modules, "itur", None)
    (tmp_path / "rain.csv").write_text(text := "1,1\n10,0.01\n")
    status, out, err = app(f"plan {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert (tmp_path / "rain.csv").read_text() == text


def test_the_alphasat_measurements():
    report = studies.plan(support.reference(ALPHASAT))
    assert report["availability"] >= 0.9999
    fades_db = [row["fade_db"] for row in report["margins"]]
    assert fades_db == pytest.approx([1.36, 4.26, 12.56, 26.7], abs=0.15)


def test_a_site_agrees_with_the_total_attenuation_of_itur(app, tmp_path):
    itur = pytest.importorskip("itur")
    assert app(f"plan {LOUVAIN} --json plan.json")[::2] == (0, "")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["availability"] >= 0.9999
    unused = {"rho": 7.5, "V_t": 20, "T": 283, "include_gas": False}
    for row in plan["margins"][:3]:
        percent = 100 * (1 - row["availability"])
        total = itur.atmospheric_attenuation_slant_path(
            50.67, 4.61, 19.7, 30, percent, 1.2, hs=0.16, **unused
        )
        assert row["fade_db"] == pytest.approx(total.value, rel=0.02)
