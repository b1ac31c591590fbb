"""A code from a file is known by its matrix, whatever the file is called."""

import os
import zlib

import pytest

from gnuradio import afec, blocks, gr
from gnuradio.afec import studies

from support import run_flowgraph, run_python

#: The columns in each row. Both have n = 7 and k = 4, but the second corrects nothing.
HAMMING = [(1, 2, 4, 5), (1, 3, 4, 6), (2, 3, 4, 7)]
WEAK = [(1, 2), (3, 4), (5, 6)]
NAMES = ["h.alist", "Up/H.alist", "a@b.alist", "c:d=e (1).alist", os.fsdecode(b"caf\xe9.alist")]


def code_in(path, rows):
    columns = [[r for r, row in enumerate(rows, 1) if c in row] for c in range(1, 8)]
    weights = [[len(each) for each in side] for side in (columns, rows)]
    lines = [(7, len(rows)), map(max, weights), *weights, *columns, *rows]
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    return f"ldpc(alist={path})"


def through_packets(sent_with, read_with):
    top, heard = gr.top_block(), blocks.vector_sink_b()
    coders = afec.adaptive_encoder(sent_with, "len"), afec.adaptive_decoder(read_with, "len")
    top.connect(blocks.vector_source_b(range(40)), *coders, heard)
    run_flowgraph(top)
    return bytes(heard.data())


def test_the_crc_is_as_the_manual_defines_it(tmp_path):
    crc = zlib.crc32(b"1 2 4 5\n1 3 4 6\n2 3 4 7\n")
    info = afec.describe_rung(f"qpsk:{code_in(tmp_path / 'h.alist', HAMMING[::-1])}")
    assert info.wire_name == f"ldpc(n=7,k=4,crc={crc:#x})"
    assert info.number == 256 + zlib.crc32(info.wire_name.encode()) % 256


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_each_end_may_name_the_file_as_it_likes(tmp_path, name):
    here, there = code_in(tmp_path / name, HAMMING), code_in(tmp_path / "copy.alist", HAMMING)
    for sender, receiver in ((here, there), (there, here)):
        symbols = afec.FrameCodec().encode(f"qpsk:{sender}", b"hello")
        assert afec.FrameCodec(codes=[receiver]).decode(symbols).payload == b"hello"
        assert through_packets(afec.Codec(sender).name, afec.Codec(receiver).name) == bytes(
            range(40)
        )


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_a_ladder_takes_a_file_of_any_name(tmp_path, name):
    code = code_in(tmp_path / name, HAMMING)
    for text in (f"qpsk:{code}@5,qpsk:none@15", f"{code}@5,none@15"):
        ladder = afec.rate_controller(text).ladder
        assert (ladder.codes, ladder.thresholds_db) == ([afec.Codec(code).name, "none"], (5, 15))
        assert afec.control.check_ladder(text)


def test_a_ladder_may_hold_one_matrix_under_two_names(tmp_path):
    one, other = (code_in(tmp_path / name, HAMMING) for name in ("h.alist", "copy.alist"))
    assert len(afec.control.Ladder(f"bpsk:{one}@2,qpsk:{other}@5")) == 2
    assert through_packets(other, [one, other]) == bytes(range(40))


def test_two_matrices_whose_numbers_collide_share_a_ladder(tmp_path, rng):
    codes = {}
    for attempt in range(1000):
        rows = [(*sorted(rng.choice(4, rng.integers(1, 5), False) + 1), c) for c in (5, 6, 7)]
        info = afec.describe_rung(f"qpsk:{code_in(tmp_path / f'{attempt}.alist', rows)}")
        if (first := codes.setdefault(info.number, info)).wire_name != info.wire_name:
            break
    assert (first.number, first.wire_name != info.wire_name) == (info.number, True)
    for code in (first.code, info.code):
        assert through_packets(code, [first.code, info.code]) == bytes(range(40))


def test_a_name_does_not_open_another_matrix_of_the_same_size(tmp_path):
    name = afec.Codec(code_in(tmp_path / "h.alist", HAMMING)).name
    code_in(tmp_path / "h.alist", WEAK)
    with pytest.raises(ValueError, match="now has n=7,k=4,crc="):
        afec.Codec(name)


def test_a_resumed_study_follows_the_matrix(tmp_path):
    journal = tmp_path / "journal"

    def curve(name, rows, resume=journal):
        sweep = studies.Sweep(workers=1, resume=resume)
        code = code_in(tmp_path / name, rows)
        return studies.ber(code, decisions="hard", ebn0_db=[8], sweep=sweep)["points"][0]["ber"]

    good, weak = curve("code.alist", HAMMING), curve("code.alist", WEAK)
    assert good < weak == curve("code.alist", WEAK, resume=None)
    kept = journal.read_bytes()
    assert (curve("copy.alist", HAMMING), journal.read_bytes()) == (good, kept)


def test_a_cached_threshold_follows_the_matrix(tmp_path):
    def measure(name, rows):
        rung = f"qpsk:{code_in(tmp_path / name, rows)}"
        curve = f"afec.control.loss_curve({rung!r}, 1024)"
        script = f"from gnuradio import afec; print({curve}.threshold_db)"
        done = run_python("-c", script, env={"XDG_CACHE_HOME": str(tmp_path)})
        return float(done.stdout), "measuring" in done.stderr

    good_db, _ = measure("code.alist", HAMMING)
    assert measure("code.alist", WEAK)[0] > good_db + 2
    assert measure("copy.alist", HAMMING) == (good_db, False)
