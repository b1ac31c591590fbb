"""Recordings, against SciPy's WAV files, the sigmf package and GNU Radio's WAV sink."""

import contextlib
import json
import os
import runpy
import subprocess
import threading

import numpy as np
import pytest
import sigmf
import yaml
from scipy.io import wavfile

from gnuradio import blocks, gr
from gnuradio.afec import iq_file_source
from gnuradio.afec.cli.air.streams import open_growing
from gnuradio.afec.cli.files import open_output
from gnuradio.afec.link.iq._blocks import IqSink
from gnuradio.afec.link.iq._files import RecordingWriter
from gnuradio.afec.link.radio._signal import Signal

from support import run_flowgraph

SAMPLES = (0.9 * np.exp(0.37j * np.arange(1001))).astype(np.complex64)
PAIRS = SAMPLES.view(np.float32).reshape(-1, 2)
STORED = {
    "cf32": PAIRS,
    "cs16": np.rint(PAIRS * 32767).astype("<i2"),
    "cs8": np.rint(PAIRS * 127).astype("i1"),
    "cu8": np.rint(PAIRS * 127.5 + 127.5).astype("u1"),
}
NEAR = pytest.approx(SAMPLES, abs=0.012)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, iq_format=None):
    top, source, sink = gr.top_block(), iq_file_source(name, iq_format), blocks.vector_sink_c()
    top.connect(source, sink)
    run_flowgraph(top)
    return np.array(sink.data()), source


def write(name, iq_format=None, samples=SAMPLES):
    writer = RecordingWriter(name, iq_format, Signal(sample_rate=48e3).recording(433e6))
    with writer.open(open_output) as file:
        top, sink = gr.top_block(), IqSink(file, writer.encoding)
        top.connect(blocks.vector_source_c(samples), sink)
        run_flowgraph(top)


def metadata(datatype="cf32_le", captures=(), **more):
    fields = {"core:datatype": datatype, "core:version": "1.0.0", "core:sample_rate": 2e6}
    fields |= {f"core:{key}": value for key, value in more.items()}
    return json.dumps({"global": fields, "captures": captures}, ensure_ascii=False)


@pytest.mark.parametrize("form", STORED)
def test_raw(tmp_path, form):
    write(f"a.{form.upper()}")
    assert (tmp_path / f"a.{form.upper()}").read_bytes() == STORED[form].tobytes()
    STORED[form].tofile("b.bin")
    assert read(f"a.{form.upper()}")[0] == NEAR
    assert read("b.bin", form)[0] == NEAR


def test_integers_saturate_and_take_nan_as_zero():
    write("a.cs8", samples=[2 - 3j, complex(np.nan, np.inf)])
    assert list(np.fromfile("a.cs8", "i1")) == [127, -127, 0, 127]


@pytest.mark.parametrize("form", ["cf32", "cs16", "cu8"])
def test_wav(form):
    write("ours.wav", form)
    rate, stored = wavfile.read("ours.wav")
    assert (rate, stored.tolist()) == (48000, STORED[form].tolist())
    wavfile.write("theirs.wav", 96000, STORED[form])
    samples, source = read("theirs.wav")
    assert samples == NEAR
    assert (source.recording.sample_rate, source.truncated) == (96000, False)


def test_rf64_from_libsndfile():
    top, split = gr.top_block(), blocks.complex_to_float()
    sink = blocks.wavfile_sink("a.wav", 2, 96000, blocks.FORMAT_RF64, blocks.FORMAT_PCM_16)
    top.connect(blocks.vector_source_c(SAMPLES), split, sink)
    top.connect((split, 1), (sink, 1))
    run_flowgraph(top)
    sink.close()
    assert read("a.wav")[0] == NEAR


def test_wav_ends_where_its_samples_do(tmp_path):
    write("a.wav")
    whole = (tmp_path / "a.wav").read_bytes()
    (tmp_path / "a.wav").write_bytes(whole + b"LIST\4\0\0\0INFO")
    assert read("a.wav")[0] == NEAR
    (tmp_path / "a.wav").write_bytes(whole[:-40])
    samples, source = read("a.wav")
    assert (len(samples), source.truncated) == (991, True)


def test_a_pipe_may_split_samples_and_headers(tmp_path):
    write("a.wav")
    data = (tmp_path / "a.wav").read_bytes()
    os.mkfifo("pipe")

    def trickle():
        with (tmp_path / "pipe").open("wb", 0) as pipe:
            for at in range(0, len(data), 7):
                pipe.write(data[at : at + 7])
                os.sched_yield()

    threading.Thread(target=trickle, daemon=True).start()
    assert read("pipe", "wav")[0] == NEAR


@pytest.mark.parametrize(
    ("name", "form"), [("a.b.sigmf-data", "cs16"), ("a.sigmf-meta", "cu8"), ("a.sigmf", None)]
)
def test_sigmf_that_we_write(name, form):
    write(name, form)
    theirs = sigmf.sigmffile.fromfile(name)
    theirs.validate()
    assert theirs.read_samples() == pytest.approx(SAMPLES, abs=0.016)  # its cu8 has zero at 128
    assert theirs.get_captures()[0]["core:frequency"] == 433e6
    samples, source = read(name)
    assert samples == NEAR
    assert (source.recording.sample_rate, source.recording.symbol_rate) == (48e3, 12e3)


def test_an_archive_is_a_tar_file_even_after_ctrl_c(tmp_path):
    writer = RecordingWriter("a.sigmf", None, Signal().recording(None))
    with contextlib.suppress(KeyboardInterrupt), writer.open(open_growing) as file:
        os.write(file.fileno(), SAMPLES.tobytes() + b"cut")
        raise KeyboardInterrupt
    subprocess.run(["tar", "xf", "a.sigmf"], check=True, timeout=100)
    assert (tmp_path / "a/a.sigmf-data").read_bytes() == SAMPLES.tobytes()


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_sigmf_from_elsewhere(tmp_path, saved_as):
    (tmp_path / "odd.bin").write_bytes(b"abc" + STORED["cs16"].astype(">i2").tobytes() + b"12345")
    captures = [{"core:sample_start": 0, "core:header_bytes": 3}]
    text = metadata("ci16_be", captures, dataset="odd.bin", trailing_bytes=5, author="Zoë")
    (tmp_path / "a.sigmf-meta").write_bytes(text.encode(saved_as))
    samples, source = read("a")
    assert samples == NEAR
    assert source.recording.files == ("odd.bin", "a.sigmf-meta")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.sigmf-meta", "", "not JSON"),
        ("a.sigmf-meta", "[]", "global"),
        ("a.sigmf-meta", metadata("rf32_le"), "complex"),
        ("a.sigmf-meta", metadata(num_channels=2), "must be 1"),
        ("a.sigmf-meta", metadata(sample_rate="fast"), "core:sample_rate"),
        ("a.sigmf-meta", metadata(captures=[3]), "not valid SigMF"),
        ("a.sigmf-meta", metadata(captures=[{"core:header_bytes": 2**62}]), "whole file"),
        ("b.sigmf-meta", metadata(dataset="two\nlines"), "two lines"),
        ("b.sigmf-meta", metadata(dataset="a" * 300), "core:dataset"),
        ("a.sigmf-meta", metadata("cu8"), "not cf32"),
        ("b.sigmf-meta", metadata(), "missing"),
        ("a.sigmf", "no archive", "not valid SigMF"),
        ("a.wav", "", "empty"),
        ("a.wav", "RIFF....WAVEfmt ", "cut short"),
        ("a.cu8.gz", "", "compressed"),
    ],
)
def test_bad_files_are_named_with_their_fault(tmp_path, name, content, words):
    PAIRS.tofile("a.sigmf-data")
    (tmp_path / name).write_text(content)
    with pytest.raises(ValueError, match=f"{name}: .*{words}"):
        iq_file_source(name, "cf32")


def test_audio_is_not_taken_for_iq():
    wavfile.write("a.wav", 48000, PAIRS[:, 0])
    with pytest.raises(ValueError, match="2 channels"):
        iq_file_source("a.wav")


def test_the_blocks_in_grc(tmp_path, monkeypatch):
    def block(name, kind, **parameters):
        return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}

    monkeypatch.setenv("HOME", str(tmp_path))
    STORED["cu8"].tofile("a.cu8")
    STORED["cs16"].tofile("b.cu8")
    (tmp_path / "key").write_text("sixteen bytes or more")
    parts = [
        block("a", "afec_iq_file_source", path="a.cu8"),
        block("b", "afec_iq_file_source", path="b.cu8", iq_format="cs16"),
        block("both", "blocks_add_xx"),
        block("sink", "blocks_vector_sink_x"),
        block("near", "afec_report_receiver", address="127.0.0.1:0", key_file="key"),
        block("far", "afec_report_sender"),
    ]
    wires = [["a", "0", "both", "0"], ["b", "0", "both", "1"], ["both", "0", "sink", "0"]]
    graph = {
        "options": {"parameters": {"id": "menu", "generate_options": "no_gui"}, "states": {}},
        "blocks": parts,
        "connections": [*wires, ["near", "reports", "far", "reports"]],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "menu.grc").write_text(yaml.dump(graph))
    subprocess.run(["grcc", "-o", ".", "menu.grc"], check=True, timeout=100)

    top = runpy.run_path("menu.py")["menu"]()
    top.msg_disconnect(top.near, "reports", top.far, "reports")
    run_flowgraph(top)
    assert np.array(top.sink.data()) / 2 == NEAR


def wav_with_size(path, stated, actual, after=b""):
    """A sparse file whose last samples are SAMPLES."""
    write("whole.wav")
    whole = path.with_name("whole.wav").read_bytes()
    with path.open("wb") as file:
        file.write(whole[:40] + stated.to_bytes(4, "little"))
        file.seek(44 + actual - len(whole[44:]))
        file.write(whole[44:] + after)


@pytest.mark.parametrize("after", [b"", b"LIST\4\0\0\0INFO"])
@pytest.mark.parametrize("wraps", [1, 2])
def test_a_wav_whose_size_has_wrapped(tmp_path, wraps, after):
    wav_with_size(tmp_path / "a.wav", 4000, wraps * 2**32 + 4000, after)
    assert iq_file_source("a.wav").recording.size // 4 == wraps * 2**30 + 1000
    (tmp_path / "a.wav").unlink()


@pytest.mark.parametrize(("stated", "after"), [(400, b""), (4004, b"LIST\4\0\0\0INFO")])
def test_a_wav_whose_size_is_stale_reads_alike_from_a_file_and_a_pipe(tmp_path, stated, after):
    wav_with_size(tmp_path / "a.wav", stated, 4004, after)
    os.mkfifo("pipe")
    data = (tmp_path / "a.wav").read_bytes()
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[data], daemon=True).start()
    assert read("pipe", "wav")[0] == NEAR
    assert read("a.wav")[0] == NEAR


@pytest.mark.parametrize(("datatype", "form"), [("ri16_le", "cs16"), ("rf32_le", "cf32")])
def test_sigmf_with_two_real_channels_is_i_and_q(tmp_path, datatype, form):
    STORED[form].tofile("a.sigmf-data")
    (tmp_path / "a.sigmf-meta").write_text(metadata(datatype, num_channels=2))
    assert read("a.sigmf-meta")[0] == NEAR


@pytest.mark.parametrize(
    ("name", "sample_rate", "frequency_hz"),
    [
        ("gqrx_20260101_120000_433900000_2400000_fc.raw", 2.4e6, 433.9e6),
        ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
        ("2026-01-01_12-00-00_2400000SPS_433900000Hz.cf32", 2.4e6, 433.9e6),
        ("baseband_433900000Hz_12-00-00_01-01-2026.wav", 48e3, 433.9e6),
        ("run_20260101_120000_2400000.cf32", None, None),
    ],
)
def test_a_recorders_name_gives_the_rate_and_the_frequency(name, sample_rate, frequency_hz):
    write(name)
    recording = iq_file_source(name).recording
    assert (recording.sample_rate, recording.frequency_hz) == (sample_rate, frequency_hz)
