"""Receivers' logs are replayed as what they are, or the reader asks."""

import re
import shlex

import numpy as np
import pytest

from gnuradio.afec import fades

FADE_DB = np.array([0, 0, 0, 2, 5, 12, 7, 3, 0, 0, 0, 0])
SECONDS = np.arange(12)


@pytest.fixture
def log(tmp_path):
    def read(header, *columns, **settings):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "log.csv").write_text("\n".join([header, *rows, ""]))
        return fades.read_log(tmp_path / "log.csv", **settings)

    return read


def assert_fade(log, expected_db=FADE_DB, times_s=SECONDS):
    assert log.fade.duration_s == pytest.approx(times_s[-1], abs=0.01)
    np.testing.assert_allclose(log.fade.attenuation_db(times_s), expected_db, atol=0.02)


def replaced(values, row, cell):
    return [*values[:row], cell, *values[row + 1 :]]


@pytest.mark.parametrize(
    "heading",
    [
        "snr",
        "SNR (dB)",
        "Es/N0 [dB]",
        "EsN0_dB",
        "esno",
        "C/N (dB)",
        "Signal-to-noise ratio",
        "MER",
    ],
)
def test_a_ratio_gives_the_fade_and_the_clear_sky(log, heading):
    read = log(f"time,{heading}", SECONDS, 14 - FADE_DB)
    assert_fade(read)
    assert read.esn0_db == 14
    assert read.notes[0] == f"read time from 'time' (s), esn0 from {heading!r} (dB)"


@pytest.mark.parametrize(
    "heading", ["Level (dBm)", "rx_power_dbm", "RSSI", "Signal strength [dBFS]", "C/N0 (dBHz)"]
)
def test_a_level_gives_the_fade_alone(log, heading):
    read = log(f"time,{heading}", SECONDS, -70 - FADE_DB)
    assert_fade(read)
    assert read.esn0_db is None


@pytest.mark.parametrize(
    "heading",
    [
        *("packet_loss", "frame_loss", "loss", "Loss (%)", "Loss of lock", "return loss (dB)"),
        *("Fade Margin (dB)", "fade_slope", "fade duration", "attenuator_db", "dB"),
        *("Tx power (dBm)", "Noise level (dBm)", "signal"),
    ],
)
def test_a_heading_that_names_something_else_is_never_used(log, heading):
    assert_fade(log(f"time,{heading},snr", SECONDS, SECONDS * 0, 14 - FADE_DB))
    with pytest.raises(ValueError, match="--trace-columns"):
        log(f"time,{heading}", SECONDS, FADE_DB)


CLOCK = [f"1400{s}" for s in range(54, 60)] + [f"14010{s}" for s in range(6)]


@pytest.mark.parametrize(
    ("header", "times", "values", "answer"),
    [
        ("", SECONDS, -70 - FADE_DB, {"quantity": "level"}),
        ("", SECONDS, FADE_DB, {"quantity": "attenuation"}),
        ("time,SNR", SECONDS, 140 - 10 * FADE_DB, {"unit": "tenths"}),
        ("time,SNR", SECONDS, 1400 - 100 * FADE_DB, {"unit": "hundredths"}),
        ("time,SNR", SECONDS, 62 - FADE_DB, {"unit": "db"}),
        ("time,RSSI", SECONDS, -700 - 10 * FADE_DB, {"unit": "tenths"}),
        ("# SNR log", SECONDS, 14 - FADE_DB, {"quantity": "esn0"}),
        ("time,fade", SECONDS, -FADE_DB, {"quantity": "level"}),
        ("time,Fade Margin", SECONDS, 9 - FADE_DB, {"columns": ("time", "fade margin")}),
        ("time,snr,C/N", SECONDS, [f"{9 - db},1" for db in FADE_DB], {"columns": (1, "2")}),
        ("time,attenuation_linear", SECONDS, 10 ** (FADE_DB / 10), {"unit": "power"}),
        ("time,RSSI (mV)", SECONDS, 10 ** (-FADE_DB / 20), {"unit": "voltage"}),
        ("Time,att", 46159.5 + SECONDS / 86400, FADE_DB, {"time_unit": "days"}),
        ("Time,att", 0.5 + SECONDS / 86400, FADE_DB, {"time_unit": "days"}),
        ("time,path_loss_db", SECONDS, 209 + FADE_DB, {"clear_sky_db": 209}),
        ("Time,att", CLOCK, FADE_DB, {"time_unit": "hhmmss"}),
        ("Time,att", [f"{c[:3]} {c[3:]}" for c in CLOCK], FADE_DB, {"time_unit": "hhmmss"}),
        ("time,snr", SECONDS, replaced(14 - FADE_DB, 5, "about 2"), {"unlocked": 12}),
        ("time,att", 1779062395000 + 1000 * SECONDS, FADE_DB, {"time_unit": "ms"}),
        ("time_s,att", 1779062395000 + 1000 * SECONDS, FADE_DB, {"time_unit": "ms"}),
        ("time,att", SECONDS + 5000 * (SECONDS > 5), FADE_DB, {"gaps": "cut"}),
    ],
)
def test_a_question_names_the_flag_that_answers_it(log, header, times, values, answer):
    flag = "--trace-" + next(iter(answer)).removesuffix("_db").replace("_", "-")
    with pytest.raises(ValueError, match=flag):
        log(header, times, values)
    assert_fade(log(header, times, values, **answer))


def test_a_chosen_column_must_still_say_what_it_holds(log):
    with pytest.raises(ValueError, match="--trace-quantity"):
        log("time,x", SECONDS, FADE_DB, columns=("time", "x"))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Date,Time", [f"20260517,{clock}" for clock in CLOCK]),
        ("Timestamp", [f"2026.03.01_10.00.{s:02}" for s in SECONDS]),
        ("Timestamp", [f"2026-03-01_10-00-{s:02}" for s in SECONDS]),
        ("Timestamp", [f"20260301T{clock}Z" for clock in CLOCK]),
        ("Date,Time", [f"1.3.2026,10.00.{s:02}" for s in SECONDS]),
        ("time", [f"Sun 1 Mar 2026 10:00:{s:02}" for s in SECONDS]),
        ("time", [*(f"23:59:{49 + s}" for s in range(11)), "24:00:00"]),
        ("time", [f"2026-05-17 14:00:{s:02} CEST" for s in SECONDS]),
        ("date,time_s", [f"2026-05-{17 + s // 6},{(86394 + s) % 86400}" for s in SECONDS]),
        ("date,time_s", [f"2026-05-{17 + s // 6},{s}" for s in SECONDS]),
    ],
)
def test_times_of_day(log, header, times):
    assert_fade(log(f"{header},att", times, FADE_DB))


@pytest.mark.parametrize(
    ("header", "date"),
    [("Date (UTC)", "2026-05-{}"), ("Tag", "{}.05.2026"), ("year,month,day", "2026,5,{}")],
)
def test_days_between_two_rows_are_a_gap(log, header, date):
    times = [f"{date.format(17 + s // 6 * 2)},14:00:{s:02}" for s in SECONDS]
    read = log(f"{header},Time (UTC),snr", times, 14 - FADE_DB)
    assert_fade(read)
    assert "cut out 1 gap(s) of 172,801 s in all, the first before line 8" in read.notes
    bridged = log(f"{header},Time (UTC),snr", times, 14 - FADE_DB, gaps="bridge")
    assert bridged.fade.duration_s == 172_811


@pytest.mark.parametrize("cell", ["", "NaN", "no lock", "-", "-99.9", "-100", "0", "-9999", "255"])
def test_a_row_without_a_reading_is_a_loss_of_lock(log, cell):
    columns = "time,level_dbm", SECONDS, replaced(-70 - FADE_DB, 5, cell)
    read = log(*columns)
    assert read.fade.attenuation_db([4.4, 4.6, 5.4, 5.6]) == pytest.approx([5, 100, 100, 7])
    assert "loss of lock in 1 of 12 rows, from line 7" in read.notes[-1]
    assert_fade(log(*columns, unlocked=12))
    assert_fade(log(*columns, unlocked="bridge"), replaced(FADE_DB, 5, 6))


def test_a_marker_among_real_readings_is_a_reading(log):
    assert_fade(log("time,level_dbm", SECONDS, -88 - FADE_DB))


@pytest.mark.parametrize(
    ("heading", "locked", "unlocked"),
    [
        ("lock", 1, 0),
        ("Loss of lock", 0, 1),
        ("Locked", "TRUE", "FALSE"),
        ("Status", "OK", "UNLOCK"),
    ],
)
@pytest.mark.parametrize(("snr_db", "depth_db"), [(2, 12), (9, 100), (0, 100)])
def test_out_of_lock_only_a_falling_reading_is_believed(
    log, heading, locked, unlocked, snr_db, depth_db
):
    flags = replaced([locked] * 12, 5, unlocked)
    read = log(f"time,snr,{heading}", SECONDS, replaced(14 - FADE_DB, 5, snr_db), flags)
    assert_fade(read, replaced(FADE_DB, 5, depth_db))


def test_clear_sky_is_found_in_a_noisy_log_that_is_mostly_rain(log, rng):
    snr_db = np.r_[np.full(200, 14), np.linspace(14, 2, 800)] + rng.normal(0, 0.2, 1000)
    assert log("time,snr", range(1000), snr_db).esn0_db == pytest.approx(14, abs=0.2)
    assert_fade(log("time,snr", SECONDS, 14 - FADE_DB, clear_sky_db=16), FADE_DB + 2)


@pytest.mark.parametrize(
    ("start", "stop"),
    [(3, "7"), ("23:59:58", "00:00:02"), ("2026-05-17T21:59:58Z", "2026-05-18 00:00:02")],
)
def test_a_stretch_keeps_the_clear_sky_of_the_whole_log(log, start, stop):
    times = [f"{np.datetime64('2026-05-17T23:59:55') + s}+02:00" for s in SECONDS]
    read = log("time,snr", times[::-1], 14 - FADE_DB[::-1], start=start, stop=stop)
    assert_fade(read, FADE_DB[3:8], SECONDS[:5])
    with pytest.raises(ValueError, match="lasts 11 s"):
        log("time,snr", times, FADE_DB, start=60)


def test_scintillation_fills_a_slow_log(log):
    read = log("time,snr", 600 * SECONDS, [14] * 12, scintillation_db=0.3, seed=1)
    assert read.fade.attenuation_db(np.arange(6600)).std() == pytest.approx(0.3, rel=0.1)


def test_read_trace_prints_what_it_used(tmp_path, capsys):
    (tmp_path / "log.csv").write_text("Time (min),x\n0,9\n1,3\n")
    assert fades.read_trace(tmp_path / "log.csv", columns=("time (min)", "x")).duration_s == 60
    assert "'Time (min)' (min), attenuation from 'x' (dB)" in capsys.readouterr().err


def test_a_heading_that_hints_at_a_ratio_is_not_taken_for_attenuation(tmp_path):
    (tmp_path / "log.csv").write_text("t,RSNR\n0,9\n1,3\n")
    with pytest.raises(ValueError, match="--trace-quantity esn0"):
        fades.read_trace(tmp_path / "log.csv", columns=(1, 2))


def test_a_wrong_keyword_is_named():
    with pytest.raises(TypeError, match="'colums'"):
        fades.read_log("x", colums=1)


TELEMETRY = "Date,Time,1RSS(dB),RQly(%),RSNR(dB),TSNR(dB)"
STAMPS = [f"2026-03-01,10:00:{s:02}.000" for s in SECONDS]


def test_one_question_offers_all_the_flags_that_are_needed(log):
    columns = STAMPS, -61 - FADE_DB, [100] * 12, 14 - FADE_DB, [8] * 12
    with pytest.raises(ValueError, match="settle it with") as question:
        log(TELEMETRY, *columns)
    flags = shlex.split(re.search(r"settle it with (.*) \(in Python", str(question.value))[1])
    assert flags == ["--trace-columns", "Time", "RSNR(dB)", "--trace-quantity", "esn0"]
    assert_fade(log(TELEMETRY, *columns, columns=flags[1:3], quantity=flags[4]))


def test_rows_of_zeros_are_an_outage(log):
    heard = (SECONDS < 4) | (SECONDS > 6)
    fields = (heard * value for value in (-61, 100, 9, 8))
    read = log(TELEMETRY, STAMPS, *fields, columns=("Time", "RSNR(dB)"), quantity="esn0")
    assert read.fade.attenuation_db([3.4, 3.6, 6.4, 6.6]) == pytest.approx([0, 100, 100, 0])
    assert "loss of lock in 3 of 12 rows, from line 6" in read.notes[-1]


@pytest.mark.parametrize("beside", [SECONDS * 0, -70 - FADE_DB])
def test_a_true_reading_of_zero_is_no_outage(log, beside):
    assert_fade(log("time,snr,x", SECONDS, 12 - FADE_DB, beside))


@pytest.mark.parametrize("form", ["2026-03-01 10:00:{:02}", "17723592{:02}"])
@pytest.mark.parametrize("heading", ["att", "snr"])
@pytest.mark.parametrize("clock", [replaced(SECONDS, 5, 4), replaced(SECONDS, 5, 3)])
def test_a_clock_may_repeat_a_second_or_step_back_one(log, form, heading, clock):
    values = FADE_DB if heading == "att" else 14 - FADE_DB
    read = log(f"time,{heading}", map(form.format, clock), values)
    assert_fade(read)
    assert "1 row(s) whose clock did not advance, from line 7" in read.notes[-1]


def test_rows_within_one_second_are_spaced_evenly(log):
    read = log("time,att", [f"10:00:0{s // 2}" for s in range(11)], FADE_DB[:11])
    assert_fade(read, FADE_DB[:11], SECONDS[:11] / 2)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([f"10:00:{s:02}" for s in replaced(SECONDS, 5, 2)], "line 7: .* out of order"),
        ([f"2026-03-01 10:0{s // 4}" for s in SECONDS], "give times more digits"),
    ],
)
def test_a_clock_that_is_further_out_is_refused(log, times, cause):
    with pytest.raises(ValueError, match=cause):
        log("time,snr", times, 14 - FADE_DB)


@pytest.mark.parametrize(
    ("last", "duration_s", "note"),
    [("30,1", 30, "if '1' is cut short"), ("30,", 20, "left out"), ("3", 20, "left out")],
)
def test_a_last_line_that_may_be_cut_short_is_named(tmp_path, last, duration_s, note):
    (tmp_path / "log.csv").write_text(f"time_s,snr_db\n0,14\n10,14.1\n20,13.9\n{last}")
    read = fades.read_log(tmp_path / "log.csv")
    assert read.fade.duration_s == duration_s
    assert re.match(f"line 5 has no line end.*{note}", read.notes[1])


@pytest.mark.parametrize("end", ["30,1,ok\n", "30,1,o"])
def test_a_whole_last_reading_draws_no_note(tmp_path, end):
    (tmp_path / "log.csv").write_text(f"time_s,att,remark\n0,0,ok\n{end}")
    assert len(fades.read_log(tmp_path / "log.csv").notes) == 1


@pytest.mark.timeout(60)  # a time that doubled with each repeat would be years
@pytest.mark.parametrize("repeats", [39, 20_000])
@pytest.mark.parametrize("word", ["db w ", "level ", "of ", "1 ", "(", "#"])
def test_a_heading_of_repeated_words_is_passed_over(log, tmp_path, word, repeats):
    assert_fade(log(f"time,snr,{word * repeats}x", SECONDS, 14 - FADE_DB, SECONDS))
    with pytest.raises(ValueError, match="--exceedance-"):
        fades.read_exceedance(tmp_path / "log.csv")
