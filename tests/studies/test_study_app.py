import csv
import json
import sys
import warnings

import pytest

from gnuradio.afec import studies
from gnuradio.afec.cli import common
from gnuradio.afec.cli.study import main
from gnuradio.afec.studies._report import Report, Table, label

import support


@pytest.fixture
def app(tmp_path, monkeypatch, capsys):
    """Runs the program in this process, in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["afec_study.py", *line.split()])
        with warnings.catch_warnings():
            return common.run(main), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "table", "same"),
    [
        (
            "ber h74 none --esn0=-1:0:0.5,14 --max-bits 1e6 --seed 3",
            "points",
            lambda: studies.ber(["h74", "none"], esn0_db=[-1, -0.5, 0, 14], max_bits=1e6, seed=3),
        ),
        (
            "four-state --article --delay 0,0.1 --runs 10 --workers 1",
            "delays",
            lambda: studies.four_state(article=True, delays_s=[0, 0.1], runs=10),
        ),
        (
            "code secded7264 --flips 0,9",
            "repairs",
            lambda: studies.code("secded7264", flips=[0, 9]),
        ),
    ],
    ids=["ber", "four-state", "code"],
)
def test_a_subcommand_writes_what_its_function_returns(app, tmp_path, line, table, same):
    report = same()
    assert app(f"{line} --json a.json --csv a.csv --plot a.svg") == (0, f"{report}\n", "")
    assert json.loads((tmp_path / "a.json").read_text()) == report.document()
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows == [{k: "" if v is None else str(v) for k, v in r.items()} for r in report[table]]
    assert "</svg>" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("line", ["code h74", "plan --candidates khan"])
def test_a_terminal_shows_that_work_is_under_way(app, monkeypatch, line):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    status, _, shown = app(line)
    assert (status, "0:00:0" in shown) == (0, True)


def test_the_rain_may_come_from_standard_input():
    rain = "attenuation_db,percent_exceeded\n2,1\n9,0.01\n"
    flags = ["--exceedance", "-", "--candidates", "khan", "--json", "-"]
    plan = json.loads(support.run_app("afec_study.py", "plan", *flags, input=rain).stdout)
    assert plan["settings"]["exceedance"]["attenuation_db"] == [2, 9]
    assert plan["format"] == "gr-afec-plan"


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_json_on_standard_output_stands_alone(name):
    done = support.run_app("afec_study.py", "code", "h74", "--json", name)
    assert json.loads(done.stdout).items() >= {"format": "gr-afec-study", "distance": 3}.items()
    assert "Generator matrix" in done.stderr


@pytest.mark.parametrize(
    "text",
    ["110\n011\n", "\ufeff# H\r\n1, 1, 0\r\n\r\n0;1;1\r\n", "[[1. 1. 0.]\n [0.0e+00 1.00e+00 1]]"],
)
def test_a_users_matrix_is_read_from_a_file(app, tmp_path, text):
    (tmp_path / "h.txt").write_text(text)
    assert app("code --check h.txt --json a.json")[0] == 0
    assert json.loads((tmp_path / "a.json").read_text())["generator"] == ["111"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required"),
        ("ber h75", "h75"),
        ("ber --ebn0 5:1", "FIRST:LAST:STEP"),
        ("ber --ebn0 0:9:1e-9", "FIRST:LAST:STEP"),
        ("ber --workers 0", "workers"),
        ("ber --plot a.doc", ".png"),
        ("ber --json missing/a.json", "no directory"),
        ("ber --resume mine.txt", "journal"),
        ("ber --resume mine.txt --json mine.txt", "same file"),
        ("rayleigh --availability 0.97", "percent"),
        ("code", "give one code"),
        ("code v27", "v27"),
        ("code --check absent.txt", "absent.txt"),
        ("code --check mine.txt", "line 2"),
        ("code --check mine.txt --csv mine.txt", "same file"),
    ],
)
def test_bad_input_gets_one_line_and_harms_nothing(app, tmp_path, line, cause):
    (tmp_path / "mine.txt").write_text("110\n0.5 1 1\n")
    status, out, error = app(line)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert [path.read_text() for path in tmp_path.iterdir()] == ["110\n0.5 1 1\n"]


def test_a_users_text_stays_text():
    table = Table("", [{"name": "=1+1", "value": -2}], [])
    report = Report("any", {}, {"rows": table}, lambda figure: figure.suptitle(label(r"$\bad$")))
    assert report.csv() == "name,value\n'=1+1,-2\n"
    report.figure().draw_without_rendering()
