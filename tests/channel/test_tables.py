import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.afec import fades

PLAIN = "time_s,attenuation_db\n0,0.5\n1.5,2.25\n1200,-0.125\n"
HEAD = "time_s,attenuation_db\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


SAME_TRACE = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": PLAIN.replace("attenuation_db", "Atténuation (dB)").encode("cp1252"),
    "old line ends": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t").upper(),
    "bars": PLAIN.replace(",", " | "),
    "decimal commas": "Time [s];Attenuation [dB]\r\n0;0,5\r\n1,5;2,25\r\n1.200;\u22120,125\r\n",
    "quoted commas": HEAD + '0,"0,5"\n"1,5","2,25"\n"1 200","-0,125"\n',
    "thousands": HEAD + '0,0.5\n1.5,2.25 dB\n"1,200",-1.25E-1\n',
    "spaces": "# a, b\n# time (s)  fade (dB)\n  0  0.5\n# 1 9\n1.5  2.25\n1200  -0.125\n",
    "title": "Time, attenuation\nSite,50.6,4.6\n\n" + PLAIN.replace("\n", "\n,\n") + "End\n",
    "extra columns": 'n,Fade dB,note,t\n1,0.5,"a, b",0\n2,2.25,,1.5\n3,-0.125,c,1200\n',
    "units row": "time,attenuation\nms,dB\n0,0.5\n1500,2.25\n1200000,-0.125\n",
    "newest first": HEAD + "1200,-0.125\n1.5,2.25\n0,0.5\n",
    "epoch": HEAD + "1715954600,0.5\n1715954601.5,2.25\n1715955800,-0.125\n",
    "zones": "timestamp,att\n2024-05-17T23:50:00Z,0.5\n2024-05-18T05:20:01.5+05:30,2.25\n"
    "2024-05-17T20:10:00-04:00,-0.125\n",
    "midnight": "time att\n23:50:00 0.5\n23:50:01.5 2.25\n00:10:00 -0.125\n",
    "date column": "Date;Time;Loss dB\n31.05.2024;23:50:00;0,5\n31.05.2024;23:50:01,5;2,25\n"
    "01.06.2024;00:10:00;-0,125\n",
    "one unclear day": HEAD + "1/2/2024 11:50 AM,0.5\n1/2/2024 11:50:01.5 AM,2.25\n"
    "1/2/2024 12:10 PM,-0.125\n",
}


@pytest.mark.parametrize("content", SAME_TRACE.values(), ids=SAME_TRACE)
def test_a_trace_reads_alike_however_it_was_saved(content, saved):
    fade = fades.read_trace(saved(content))
    assert fade.duration_s == pytest.approx(1200)
    np.testing.assert_allclose(fade.attenuation_db([0, 1.5, 1200]), [0.5, 2.25, -0.125])


def test_spaces_with_decimal_commas_draw_a_question(saved):
    path = saved("# time (s)  fade (dB)\n  0  0,5\n# 1 9\n1,5  2,25\n1200  -0,125\n")
    with pytest.raises(ValueError, match="--trace-separator"):
        fades.read_trace(path)
    fade = fades.read_trace(path, separator="space")
    np.testing.assert_allclose(fade.attenuation_db([0, 1.5, 1200]), [0.5, 2.25, -0.125])


UNITS_S = {
    1e-9: ["time_ns"],
    1e-6: ["Time (\u00b5s)", "t [\u03bcs]", "time_\u00b5sec", "time_usecs", "Zeit (Mikrosekunden)"],
    1e-3: ["Time_mS", "time_msecs", "TimeMS", "timems", "elapsedMillis", "t/ms", "Time (in ms)"],
    1: ["time", "times", "Time (UTC)", "time_of_day", "Time (s since day 1)", "time_s (logger)"],
    60: ["Zeit (Minuten)", "Temps (mn)", "time in minutes", "TimeMin", "Time [min.]"],
    3600: ["Zeit [Std]", "Tiempo (horas)", "TimeH", "Time (decimal hours)", "time of day (h)"],
    86_400: ["time_days", "Time (MJD)"],
}


@pytest.mark.parametrize(("heading", "unit_s"), [(h, s) for s in UNITS_S for h in UNITS_S[s]])
def test_a_heading_gives_the_unit_of_time(heading, unit_s, saved):
    fade = fades.read_trace(saved(f"{heading},attenuation_db\n0,1\n2000,2\n"))
    assert fade.duration_s == pytest.approx(2000 * unit_s)


@pytest.mark.parametrize(
    "header",
    [
        *(f"Time ({u}),att" for u in ("ticks", "m", "10 ms", "1/10 s", "?s", "\u00e6s", "min:sec")),
        *("time_ticks,att", "time_100ms,att", "time_?s,att", "time,att\nfortnights,dB"),
        *("time,Attenuation (Np)", "time,Attenuation (dB/km)", "time,Fade [0.1 dB]"),
    ],
)
def test_an_unknown_unit_is_refused(header, saved):
    with pytest.raises(ValueError, match=r"the unit in .* is not known"):
        fades.read_trace(saved(f"{header}\n0,1\n2,2\n"))


@pytest.mark.parametrize(
    "heading", ["Fade (19.7 GHz)", "Fade (dB at 20 GHz)", "Loss dB (rain)", "Fade (D B)"]
)
def test_brackets_may_hold_more_than_a_unit(heading, saved):
    assert fades.read_trace(saved(f"time,{heading}\n0,1\n2,2\n")).duration_s == 2


LOG_WITH_A_GAP = HEAD + "".join(f"{t},1\n" for t in (*range(20), 500, 501))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "0,1\n\n1,\n2,1\n", "line 4: a value is missing"),
        (HEAD + "0,1\n1,NaN\n2,1\n", "line 3: 'NaN' is not a number"),
        (HEAD + "0,1\n#N/A,#N/A\n2,1\n", "line 3: '#N/A' is not a number"),
        (HEAD + "0,1\n1,5%\n", "line 3: '5%' is not a number in dB"),
        (HEAD + "0,1\n1,-9999\n", "line 3: .* marks a gap"),
        (HEAD + "0,1\n1e999,1\n", "line 3: .* too large"),
        (HEAD + "0,1\n2,1\n1,1\n3,1\n", "line 4: '1' is out of order"),
        (HEAD + "0,1\n0,2\n1,2\n", "line 3: .* two attenuations"),
        (HEAD + "0,1,5\n1,2,5\n", "line 2: 3 cells for 2 columns"),
        (LOG_WITH_A_GAP, "line 22: '500' follows a gap"),
        ("time;att\n0;1\n1,200;2\n", "line 3: '1,200' could be thousands"),
        (HEAD + "01/02/2024 10:00,1\n02/02/2024 10:00,1\n", "line 3: .* day or the month"),
        (HEAD + "10:00,1\n10:30,1\n", "line 2: .* hours or minutes"),
        (HEAD + "10:00:00Z,1\n10:30:00,1\n", "line 3: .* zone"),
        ("timestamp,att\n1715954600000,1\n1715954601000,1\n", "line 2: .* may not be seconds"),
        ("time,wind\n0,1\n1,2\n", "line 1: .* no known header"),
        ("time,att 20 GHz,att 40 GHz\n0,1,2\n1,2,3\n", "line 1: .* could be 'att 20 GHz' or"),
        ("0,1,2\n1,2,3\n", "line 1: the data has no header"),
        ("0,\n1,2\n2,3\n", "line 1: a value is missing"),
        (HEAD + "0,1\n", "two rows"),
        ("", "no table"),
        (b"PK\3\4....", "save it as CSV"),
    ],
)
def test_a_gap_or_an_ambiguity_is_refused_with_its_line(content, message, saved):
    with pytest.raises(ValueError, match=f"table.csv.*{message}"):
        fades.read_trace(saved(content))


def test_options_settle_columns_and_gaps(saved):
    path = saved("k,att 20 GHz,att 40 GHz\n0,1,2\n1,2,3\n")
    assert fades.read_trace(path, columns=("K", "att 40 GHz")).attenuation_db(1) == pytest.approx(3)
    assert fades.read_trace(saved(LOG_WITH_A_GAP), max_gap_s=600).duration_s == 501


def test_an_endless_file_is_refused():
    with pytest.raises(ValueError, match="limit of 64 MiB"):
        fades.read_trace("/dev/zero")


# Hypothesis parses Debian's clevercsv in search of constants, and its patterns are not raw strings.
@pytest.mark.filterwarnings("ignore:invalid escape sequence")
@given(st.text('0123456789,;.:-/ \t\n"#eT%', max_size=60), st.sampled_from(["", HEAD, PLAIN]))
def test_any_text_gives_a_trace_or_one_line(saved, text, start):
    try:
        outcome = fades.read_trace(saved(start + text)).model
    except ValueError as error:
        outcome = str(error)
    assert outcome == "trace" or ("table.csv" in outcome and "\n" not in outcome)


@pytest.mark.parametrize(
    "content",
    [
        "attenuation_db,percent_exceeded\n0,100\n1.5,1\n12,0.01\n40,0\n",
        "% of time;Attenuation exceeded (dB)\n0,01;12\n1;1,5\n",
        "A\texceedance\n1.5\t1%\n12\t0.01 %\n",
        "1.5,1%\n12,0.01%\n",
        "fade,fraction of time\n1.5,0.01\n12,1e-4\n",
    ],
)
def test_an_exceedance_curve_reads_alike_however_it_was_saved(content, saved):
    assert fades.read_exceedance(saved(content)) == fades.Exceedance([1.5, 12], [1, 0.01])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("att,probability\n1,0.5\n2,0.1\n", "line 2: .* percentage or a fraction"),
        ("att,percent\n1,99\n2,99.9\n", "line 3: .* lesser attenuation"),
        ("att,exceeded (min/year)\n1,50\n2,5\n", "unit .* is not known"),
        ("rain rate (mm/h),percent\n10,1\n40,0.01\n", "no known header.* --exceedance-columns"),
        ("fade margin,percent\n1,1\n4,0.01\n", "no known header"),
        ("att,humidity (%)\n1,90\n4,80\n", "no known header"),
        ("attenuation_linear,percent\n2,1\n9,0.01\n", "unit .* is not known"),
        ("0.01,12\n1,1.5\n", "no header.* --exceedance-columns 2 1 --exceedance-unit"),
        ("1.5,0.01\n13,0.0001\n", "no header.* --exceedance-columns 1 2 --exceedance-unit"),
        ("att,percent\n1,1\n#N/A,0.1\n9,0.01\n", "line 3: '#N/A'"),
        ("att,percent\n1,200\n2,1\n", "line 2: .* 0 to 100"),
    ],
)
def test_an_unclear_exceedance_curve_is_refused(content, message, saved):
    with pytest.raises(ValueError, match=message):
        fades.read_exceedance(saved(content))


def test_options_settle_an_exceedance_curve_and_the_choice_is_printed(saved, capsys):
    curve = fades.read_exceedance(saved("0.0001,12\n0.01,1.5\n"), columns=(2, 1), unit="fraction")
    assert curve == fades.Exceedance([1.5, 12], [1, 0.01])
    assert "column 2 in dB, and time exceeded from column 1 (fraction)" in capsys.readouterr().err


def test_columns_alone_do_not_make_a_fraction_a_percentage(saved):
    path = saved("1.5,0.01\n12,0.0001\n")
    with pytest.raises(ValueError, match="--exceedance-unit"):
        fades.read_exceedance(path, columns=(1, 2))
    assert fades.read_exceedance(path, unit="fraction") == fades.Exceedance([1.5, 12], [1, 0.01])
