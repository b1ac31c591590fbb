"""afec_tx.py and afec_rx.py on files and pipes."""

import json
import os
import pty
import resource
import select
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec.cli import common
from gnuradio.afec.cli.air import rx, selftest, tx
from gnuradio.afec.control import Ladder, Plan
from gnuradio.afec.link._remedies import remedy_phrases

from support import run_app, run_flowgraph, run_python
from support.radio import Program, network_namespace
from support.running import wait_until
from support.waveform import dongle, noise

DATA = np.random.default_rng(5).bytes(12_000)
FRAME_SAMPLES = 4 * 8192


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / "sent.cf32"
    done = run_app("afec_tx.py", "--input", "-", "--out-file", path, input=DATA, text=False)
    assert done.returncode == 0
    return np.fromfile(path, np.complex64)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").write_bytes(DATA)


@pytest.fixture
def call(monkeypatch, capfd):
    """Runs a program in this process, which saves starting one. Gives its status and messages."""

    def call(program, line):
        monkeypatch.setattr("sys.argv", ["afec", *line.split()])
        return common.run(program.main), capfd.readouterr().err

    monkeypatch.setattr("signal.signal", lambda *_: None)
    return call


@pytest.fixture
def start(tmp_path):
    programs = []

    def start(end, line, **options):
        log = tmp_path / f"{end}.txt"
        programs.append(Program(f"afec_{end}.py", line.split(), log, **options))
        return programs[-1]

    yield start
    for program in programs:
        program.kill()


def results():
    return json.loads(Path("rx.json").read_text())


def test_a_pipe_from_end_to_end_with_nothing_else_given(start):
    with Path("in").open("rb") as data:
        sender = start("tx", "--input - --out-file -", stdin=data, stdout=subprocess.PIPE)
    line = ["--in-file", "-", "--output", "-"]
    done = run_app("afec_rx.py", *line, stdin=sender.process.stdout, text=False)
    assert (sender.process.wait(100), done.returncode, done.stdout) == (0, 0, DATA)


def test_a_reliable_pipe_is_confirmed_over_the_default_return_path(start):
    with network_namespace() as prefix:
        line = "--input in --out-file - --reliable --time-limit 1e4"
        sender = start("tx", line, prefix=prefix, stdout=subprocess.PIPE)
        line = "--in-file - --output out --reliable"
        receiver = start("rx", line, prefix=prefix, stdin=sender.process.stdout)
        assert (sender.process.wait(100), receiver.process.wait(100)) == (0, 0)
    assert Path("out").read_bytes() == DATA
    assert "confirmed" in sender.text


@pytest.mark.parametrize(
    ("sending", "receiving"),
    [
        ("--sink file --out-file a.iq --sps 2", "--source file --in-file a.iq --sps 2"),
        ("--out-file a.iq --iq-format cu8 --mode qpsk:none", "--in-file a.iq --iq-format cu8"),
        ("--out-file a.cs8 --mode BPSK:G2412 --amplitude 1", "--in-file a.cs8"),
        ("--out-file a.wav --samp-rate 48e3 --sps 5", "--in-file a.wav --symbol-rate 9600"),
        ("--out-file a.sigmf-meta --sps 3 --frame-symbols 2048", "--in-file a.sigmf-data"),
        ("--out-file a --rolloff 0.15", "--in-file a --rolloff 0.15"),
        ("--out-file a --mode qpsk:rs8+v27", "--in-file a --code rs8+v27"),
    ],
)
def test_a_clean_file_decodes_from_first_byte_to_last(call, sending, receiving):
    Path("out").write_bytes(bytes(50_000))
    assert call(tx, f"--input in {sending}")[0] == 0
    assert call(rx, f"--output out --json rx.json {receiving}")[0] == 0
    assert Path("out").read_bytes() == DATA
    assert results().items() >= {"format": "gr-afec-rx", "version": 1, "complete": True}.items()
    assert remedy_phrases(results()["remedies"]) == []


@pytest.mark.parametrize("data", [b"", b"x", bytes(3000), bytes(40_000) + b"x"], ids=len)
def test_the_shortest_files(call, data):
    Path("in").write_bytes(data)
    Path("out").write_text("older")
    assert call(tx, "--input in --out-file a")[0] == call(rx, "--in-file a --output out")[0] == 0
    assert Path("out").read_bytes() == data


def test_pdus_leave_an_older_output_alone(call):
    top, sender, sink = gr.top_block(), afec.transmitter(pdus=True), blocks.vector_sink_c()
    top.connect(sender, sink)
    sender.framer._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, [1, 2])))
    sender.framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_flowgraph(top)
    np.array(sink.data(), np.complex64).tofile("a")
    status, said = call(rx, "--in-file a --sps 2 --output in")
    assert (status, Path("in").read_bytes()) == (1, DATA)
    assert "1 PDUs came" in said
    assert "in is as it was" in said


def test_a_stream_of_which_only_the_end_is_heard_leaves_an_older_output_alone(call, samples):
    samples[-2 * FRAME_SAMPLES - 2000 :].tofile("a")
    status, said = call(rx, "--in-file a --output in")
    assert (status, Path("in").read_bytes()) == (1, DATA)
    assert "12,000 bytes were lost:" in said


@pytest.mark.parametrize("ending", ["no room", "killed"])
def test_a_sigmf_archive_keeps_what_it_had(start, call, samples, ending):
    limit = 8 * 6 * FRAME_SAMPLES + 3
    if ending == "no room":
        samples.tofile("a")
        program = start(
            "rx",
            "--in-file a --record b.sigmf",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
        assert (program.process.wait(100), "cut short" in program.text) == (1, True)
    else:
        program = start("rx", "--in-file - --record b.sigmf", stdin=subprocess.PIPE)
        program.process.stdin.write(samples.tobytes()[:limit])
        program.process.stdin.flush()
        wait_until(lambda: Path("b.sigmf").exists() and Path("b.sigmf").stat().st_size > limit, 100)
        program.kill()
    assert call(rx, "--in-file b.sigmf --output out")[0] == 1
    kept = Path("out").read_bytes()
    assert (len(kept) > 4500, kept) == (True, DATA[: len(kept)])


def test_a_dongles_recording_is_decoded_and_recorded_again(call, samples, rng):
    heard = np.r_[np.zeros(12_345), samples, np.zeros(999)] * 0.2
    heard *= np.exp(-2j * np.pi * 0.05 * np.arange(len(heard)))
    heard = dongle(heard + noise(rng, len(heard), 0.005))
    np.rint(heard.view(np.float32) * 127.5 + 127.5).astype(np.uint8).tofile("a.cu8")
    assert call(rx, "--in-file a.cu8 --output out --json rx.json --record b.cf32")[0] == 0
    assert Path("out").read_bytes() == DATA
    assert results()["carrier_offset_hz"] == pytest.approx(-50e3, abs=20)
    assert np.allclose(np.fromfile("b.cf32", np.complex64), heard, atol=1e-6)


def test_what_the_receiver_corrects_shows_in_its_summary_and_json(call, samples, rng):
    """A 2.4 MS/s recording from behind an inverting converter, far from its centre."""
    heard = np.pad(resample_poly(np.tile(samples[:-1], 3), 12, 5).conj(), 50_000) / 4
    turns = np.arange(len(heard)) / 2.4e6
    heard = (heard + 0.05 * np.exp(2j * np.pi * 30e3 * turns)) * np.exp(2j * np.pi * 900e3 * turns)
    (heard + noise(rng, len(heard), 0.005)).astype(np.complex64).tofile("a")
    said = call(rx, "--in-file a --samp-rate 2.4M --symbol-rate 250k --json rx.json")[1]
    assert "corrected: carrier +900.0 kHz off centre, I/Q swapped, 1 spur" in said
    assert results()["frames_intact"] > 30
    assert results()["carrier_offset_hz"] == pytest.approx(900e3, abs=20)
    assert results()["remedies"]["iq_swapped"]
    assert len(results()["remedies"]["spurs"]) == 1


def test_a_neighbour_beyond_the_largest_offset_is_ignored(call, samples, rng):
    heard = samples * np.exp(2j * np.pi * 0.3 * np.arange(len(samples)))
    (heard + noise(rng, len(heard), 0.01)).astype(np.complex64).tofile("a")
    assert call(rx, "--in-file a --max-offset 310k")[0] == 0
    status, said = call(rx, "--in-file a --max-offset 100k")
    assert (status, "kHz from the centre, beyond --max-offset" in said) == (1, True)


def test_a_truncated_recording_keeps_its_beginning(call, samples):
    Path("a").write_bytes(samples.tobytes()[: 8 * 6 * FRAME_SAMPLES + 4003])
    status, said = call(rx, "--in-file a --output out")
    kept = Path("out").read_bytes()
    assert (status, kept) == (1, DATA[: len(kept)])
    assert len(kept) > 5000
    assert "cut short" in said
    assert f"from byte {len(kept)} on" in said


def test_nan_samples_cost_only_their_frames(call, samples):
    spoilt = samples.copy()
    spoilt[1000] = np.inf
    spoilt[4 * FRAME_SAMPLES + 2000 : 5 * FRAME_SAMPLES] = np.nan
    spoilt.tofile("a")
    status, said = call(rx, "--in-file a --output out --json rx.json")
    ((begin, end),) = results()["lost_ranges"]
    assert Path("out").read_bytes() == DATA[:begin] + bytes(end - begin) + DATA[end:]
    assert (status, end - begin < 2000) == (1, True)
    assert f"{begin}-{end - 1}" in said
    assert "NaN" in said


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda rng: b"", "no samples"),
        (lambda rng: noise(rng, 300_000).tobytes(), "250 ksym/s"),
        (lambda rng: rng.bytes(2_000_000), "not numbers; check --iq-format"),
    ],
)
def test_when_nothing_decodes_it_says_what_to_check(call, rng, content, words):
    Path("a").write_bytes(content(rng))
    status, said = call(rx, "--in-file a --output in")
    assert (status, Path("in").read_bytes()) == (1, DATA)
    assert words in said


@pytest.mark.parametrize(
    ("name", "flags", "words", "remedy"),
    [
        ("a_2400000SPS_433900000Hz.cf32", "", "250 ksym/s, not 600 ksym/s", "--symbol-rate 250k"),
        ("a", "--samp-rate 2.4M", "250 ksym/s, not 600 ksym/s", "--symbol-rate 250k"),
        ("a", "", "9.6 samples a symbol, not 4", "--sps 9.6"),
    ],
)
def test_a_wrong_symbol_rate_is_named_and_the_remedy_works(
    call, samples, rng, name, flags, words, remedy
):
    heard = np.pad(resample_poly(samples, 12, 5), (1_500_000, 1000))
    heard *= np.exp(2j * np.pi * 0.02 * np.arange(len(heard)))
    (heard + noise(rng, len(heard), 0.3)).astype(np.complex64).tofile(name)
    status, said = call(rx, f"--in-file {name} {flags}")
    assert (status, words in said, remedy in said) == (1, True, True)
    assert call(rx, f"--in-file {name} {flags} {remedy} --output out")[0] == 0
    assert Path("out").read_bytes() == DATA


def test_an_unknown_code_is_named_as_the_cause(call):
    call(tx, "--input in --out-file a --mode qpsk:rs8+v27")
    status, said = call(rx, "--in-file a")
    assert (status, "--code" in said) == (1, True)


@pytest.mark.parametrize("lost_first", [False, True])
@pytest.mark.parametrize("fault", ["noise", "code"])
def test_a_second_transmission_that_is_lost_is_not_a_success(call, samples, rng, fault, lost_first):
    mode = "qpsk:none" if fault == "noise" else "qpsk:rs8+v27"
    assert call(tx, f"--input in --out-file b --mode {mode}")[0] == 0
    lost = np.fromfile("b", np.complex64)
    lost += noise(rng, len(lost), 0.2 * (fault == "noise"))
    pause = np.zeros(3 * FRAME_SAMPLES, np.complex64)
    np.concatenate([samples, pause, lost][:: -1 if lost_first else 1]).tofile("a")
    status, said = call(rx, "--in-file a --output out --json rx.json")
    assert (status, results()["complete"], Path("out").read_bytes()) == (1, False, DATA)
    assert results()["frames_stray"] == len(lost) // FRAME_SAMPLES
    assert "belong to no stream" in said
    assert "received all" not in said


def test_noise_around_a_transmission_is_no_loss(call, samples, rng):
    heard = np.pad(samples, 100 * FRAME_SAMPLES)
    (heard + noise(rng, len(heard), 0.05)).tofile("a")
    assert call(rx, "--in-file a --output out")[0] == 0


def test_until_a_report_comes_it_sends_the_strongest_rung(start):
    line = "--input in --out-file - --listen 0 --ladder bpsk:nr_ldpc(rate=1/5)@-6,qpsk:h74@7"
    sender = start("tx", line, stdout=subprocess.PIPE)
    line = ["--in-file", "-", "--json", "rx.json"]
    assert run_app("afec_rx.py", *line, stdin=sender.process.stdout).returncode == 0
    assert results()["rung"] == "bpsk:nr_ldpc(rate=1/5)"


def test_a_plan_tells_both_ends_the_code_and_the_frame_length(call):
    Path("plan.json").write_text(json.dumps(Plan(Ladder("qpsk:rs8+v27@3", 4096), 1).to_dict()))
    assert call(tx, "--input in --out-file a --plan plan.json")[0] == 0
    assert call(rx, "--in-file a --output out --plan plan.json --json rx.json")[0] == 0
    assert (Path("out").read_bytes(), results()["rung"]) == (DATA, "qpsk:rs8+v27")


def test_a_duration_that_cuts_the_data_is_a_loss_but_not_for_the_test_pattern(call):
    assert call(tx, "--input in --out-file a --duration 0.2")[0] == 1
    assert call(tx, "--out-file a --duration 0.5")[0] == 0
    assert call(rx, "--in-file a --duration 0.25 --json rx.json")[0] == 0
    assert (results()["samples"], results()["ended_by"]) == (250_000, "duration")


def test_reliable_gives_up_at_its_time_limit(call):
    status, said = call(tx, "--input in --out-file /dev/null --reliable --listen 0 --time-limit 1")
    assert (status, "gave up after 1 s" in said) == (1, True)


@pytest.mark.parametrize("output", ["/dev/full", "-"])
def test_what_the_receiver_cannot_store_is_never_confirmed(start, output):
    with network_namespace() as prefix:
        line = "--input in --out-file - --reliable --time-limit 1e4"
        sender = start("tx", line, prefix=prefix, stdout=subprocess.PIPE)
        line = f"--in-file - --output {output} --reliable"
        pipes = {"stdin": sender.process.stdout, "stdout": subprocess.PIPE}
        receiver = start("rx", line, prefix=prefix, **pipes)
        sender.process.stdout.close()
        receiver.process.stdout.close()
        assert (sender.process.wait(100), receiver.process.wait(100)) == (1, 1)
    assert "has confirmed" not in sender.text


@pytest.mark.parametrize("name", ["old.cf32", "old.wav", "old.sigmf-meta", "old.sigmf"])
def test_an_older_recording_stays_until_a_sample_comes(call, samples, name):
    Path("a").touch()
    Path(name).write_text("precious")
    status, said = call(rx, f"--in-file a --record {name}")
    assert (status, Path(name).read_text()) == (1, "precious")
    assert f"{name} is as it was" in said
    samples.tofile("a")
    assert call(rx, f"--in-file a --record {name}")[0] == 0
    assert call(rx, f"--in-file {name} --output out")[0] == 0
    assert Path("out").read_bytes() == DATA


def test_a_full_disk(call, samples):
    samples.tofile("a")
    for program, line in [
        (tx, "--input in --out-file /dev/full"),
        (tx, "--input in --out-file /dev/full --iq-format wav"),
        (rx, "--in-file a --output /dev/full"),
        (rx, "--in-file a --json /dev/full"),
        (rx, "--in-file a --output out --record /dev/full"),
    ]:
        status, said = call(program, line)
        assert (status, "/dev/full: No space left" in said) == (1, True)
    assert Path("out").read_bytes() == DATA


@pytest.mark.parametrize(
    ("end", "line"), [("tx", "--out-file -"), ("rx", "--in-file a --output -")]
)
def test_a_closed_pipe(start, samples, end, line):
    samples.tofile("a")
    program = start(end, line, stdout=subprocess.PIPE)
    program.process.stdout.close()
    assert program.process.wait(100) == 1
    assert "the output pipe was closed" in program.text
    assert "Traceback" not in program.text


def test_ctrl_c_on_a_terminal_keeps_what_was_received(start, samples):
    screen, terminal = pty.openpty()
    options = {"stdin": subprocess.PIPE, "stderr": terminal, "env": {"TERM": "xterm"}}
    program = start("rx", "--in-file - --output out", **options)
    os.close(terminal)
    program.process.stdin.write(samples[: 5 * FRAME_SAMPLES + 2000].tobytes())
    program.process.stdin.flush()
    shown = b""
    while b"4.6 kB" not in shown:
        assert select.select([screen], [], [], 60)[0], shown
        shown += os.read(screen, 4096)
    assert b"\n" not in shown
    assert all(
        word in shown for word in (b"LOCK", b"dB", b"kHz", b"turbo12", b"loss", b"overflows")
    )

    program.process.send_signal(signal.SIGINT)
    assert program.process.wait(100) == 1
    while b"interrupted" not in shown:  # a read beyond the end of what it wrote raises
        shown += os.read(screen, 4096)
    kept = Path("out").read_bytes()
    assert (len(kept) > 4500, kept) == (True, DATA[: len(kept)])
    os.close(screen)


def test_ctrl_c_ends_a_transmitter_whose_reader_has_stalled(start):
    program = start("tx", "--out-file -", stdout=subprocess.PIPE)
    program.process.stdout.read(1)
    program.process.send_signal(signal.SIGINT)
    assert program.process.wait(100) == 130
    assert program.text == "afec_tx.py: interrupted\n"


INTERRUPTED_FLOWGRAPH = """
import os, signal, threading
import numpy as np
from gnuradio import blocks, gr
from gnuradio.afec._running import run_watching
from gnuradio.afec.cli.common import launch

working = threading.Event()

class Busy(gr.sync_block):
    def work(self, inputs, _):
        working.set()
        while {stuck}:
            np.zeros(1000).sum()
        return len(inputs[0])

class Top(gr.top_block):
    def start(self):
        super().start()
        working.wait()
        signal.raise_signal(signal.SIGINT)

    def stop(self):
        super().stop()
        os.write(1, b"stopped")
        if {stuck}:
            signal.raise_signal(signal.SIGINT)

top, busy = Top(), Busy("busy", [np.uint8], None)
top.connect(blocks.null_source(1), busy)
launch(lambda: run_watching(top))
"""


@pytest.mark.parametrize("stuck", [False, True])
def test_ctrl_c_as_a_flowgraph_starts_and_again_as_it_stops(stuck):
    done = run_python("-c", INTERRUPTED_FLOWGRAPH.format(stuck=stuck))
    assert (done.returncode, done.stdout, done.stderr) == (130, "stopped", "-c: interrupted\n")


@pytest.mark.parametrize(
    ("program", "line", "words"),
    [
        (tx, "--input in", "--out-file"),
        (tx, "--input in --sink usrp", "--freq"),
        (tx, "--input in --sink soapy --freq 1e9 --out-file old", "drop one"),
        (tx, "--input in --out-file in", "same file"),
        (tx, "--input absent --out-file old", "absent"),
        (tx, "--input . --out-file old", "directory"),
        (tx, "--out-file old", "never ends"),
        (tx, "--input in --out-file old --mode qpsk:nothing", "nothing"),
        (tx, "--input in --out-file old --mode oracle", "unknown mode"),
        (tx, "--input in --out-file old --reliable", "report back"),
        (tx, "--input in --out-file old --sps 2.5", "whole number"),
        (tx, "--input in --out-file old --sps 1", "from 2 to 256"),
        (tx, "--input in --out-file old --samp-rate nan", "--samp-rate"),
        (tx, "--input in --out-file old --amplitude 1.1", "amplitude"),
        (tx, "--input in --out-file old --gain 3", "radio"),
        (tx, "--input in --out-file a.wav --iq-format cs8", "cs8"),
        (tx, "--input in --out-file old --mode adaptve", "did you mean"),
        (tx, "--input in --out-file old --udp-in 0", "drop one"),
        (tx, "--input in --out-file old --queue-delay 1", "--udp-in"),
        (tx, "--udp-in 0 --out-file old --queue-delay 0", "delay"),
        (tx, "--udp-in 0 --out-file /dev/null --reliable", "without bound"),
        (tx, "--udp-in 70000 --out-file old", "PORT"),
        (rx, "--in-file in --udp-out 0", "PORT"),
        (rx, "--in-file in --udp-out 0 --output old", "drop them"),
        (selftest, "--freq 915M --output old", "--sink"),
        (selftest, "--sink usrp --tx-freq 915M", "--freq"),
        (selftest, "--sink soapy --args driver=hackrf --freq 915M", "at once"),
        (selftest, "--sink soapy --source rtl --args driver=hackrf --freq 915M", "--tx-args"),
        (selftest, "--sink usrp --freq 915M --frames 0", "--frames"),
        (rx, "--output old", "--in-file"),
        (rx, "--in-file absent --output old", "absent"),
        (rx, "--in-file in --output in", "same file"),
        (rx, "--in-file in --output old --record old", "same file"),
        (rx, "--in-file in --output - --json -", "same file"),
        (rx, "--in-file in --output no/out", "no directory"),
        (rx, "--in-file in --code turbo12 --code turbo12(iterations=2)", "decoder options"),
        (rx, "--in-file - --plan -", "standard input"),
        (rx, "--in-file in --record old --code nothing", "nothing"),
        (rx, "--in-file in --record old --frame-symbols 1100", "1100"),
        (rx, "--in-file in --record old --symbol-rate 0", "symbol rate"),
        (rx, "--in-file in --record old --iq-format wav", "not a WAV"),
        (rx, "--in-file in --record old --key-file in", "--report-to"),
        (rx, "--in-file in --record old --duration 0", "duration"),
    ],
)
def test_bad_usage_is_one_line_and_touches_nothing(call, tmp_path, program, line, words):
    Path("old").write_text("older")
    status, said = call(program, line)
    assert (status, said.count("\n")) == (2, 1)
    assert words in said
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {"in": DATA, "old": b"older"}
