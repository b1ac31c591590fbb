"""Receivers' logs are replayed as what they are, or the reader asks."""

import numpy as np
import pytest

from gnuradio.afec import fades

from support import reference

FADE_DB = np.array([0, 0, 0, 2, 5, 12, 7, 3, 0, 0, 0, 0])
SECONDS = np.arange(12)


@pytest.fixture
def log(tmp_path):
    def read(header, *columns, **settings):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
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


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        *((name, {}) for name in ("link_fade_margin", "snr_frame_loss", "beacon_loss_of_lock")),
        *((name, {}) for name in ("hhmmss", "iso_cest")),
        ("lock_m99", {"unlocked": 12}),
        ("snr_comment", {"quantity": "esn0"}),
        ("power_nohdr", {"quantity": "level"}),
        ("att_linear", {"unit": "power"}),
        ("excel_serial", {"time_unit": "days"}),
        ("date_time_utc_2days", {"gaps": "cut"}),
    ],
)
def test_one_fade_as_eleven_loggers_write_it(name, answer):
    truth_db = np.loadtxt(reference("logs/good.csv", "cases"), delimiter=",", skiprows=1)[:, 1]
    path = reference(f"logs/{name}.csv", "cases")
    fade = fades.read_log(path, **answer).fade
    assert fade.duration_s == pytest.approx(110 if name == "hhmmss" else 11, abs=0.01)
    depth_db = fade.attenuation_db(np.linspace(0, fade.duration_s, 12))
    # A log of levels cannot show that its clearest rows were already faded a little.
    np.testing.assert_allclose(depth_db, truth_db, atol=0.4)
    if answer and name != "lock_m99":
        with pytest.raises(ValueError, match=f"in Python, {next(iter(answer))}="):
            fades.read_log(path)
