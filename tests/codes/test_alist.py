"""A user's own LDPC matrix, from an alist file."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec, fec, gr

from support import bit_llrs, fuzz, random_bits
from support.coding import stream

INSTALLED = Path(gr.prefix()) / "share/gnuradio/fec/ldpc"
HAMMING = """7 3
3 4
2 2 2 3 1 1 1
4 4 4
1 2 0
1 3 0
2 3 0
1 2 3
1 0 0
2 0 0
3 0 0
1 2 4 5
1 3 4 6
2 3 4 7
"""


def matrix_in(path):
    lines = [[int(word) for word in line.split()] for line in path.read_text().splitlines()]
    columns, rows = lines[0]
    matrix = np.zeros((rows + 1, columns), np.float32)
    for column, listed in enumerate(lines[4 : 4 + columns]):
        matrix[listed, column] = 1
    return matrix[1:]


def test_reads_every_matrix_that_gnu_radio_installs(rng):
    paths = sorted(INSTALLED.glob("*.alist"))
    assert len(paths) >= 10
    for path in paths:
        codec, matrix = afec.Codec(f"ldpc(alist={path})"), matrix_in(path)
        k = round(codec.rate * matrix.shape[1])
        assert k >= matrix.shape[1] - matrix.shape[0]
        bits = random_bits(rng, 4, k)
        coded = codec.encode_bits(bits)
        assert not (coded @ matrix.T % 2).any(), path.name
        assert np.array_equal(codec.decode_bits(bit_llrs(rng, coded, k, 10), k).data, bits), (
            path.name
        )


@pytest.mark.parametrize(
    "name", ["n_0100_k_0042_gap_02", "n_0300_k_0152_gap_03", "n_0512_k_0130_gap_21"]
)
@pytest.mark.parametrize("encoder", ["ldpc_encoder_make", "ldpc_par_mtrx_encoder_make"])
def test_equals_gr_fecs_encoders_and_mends_their_frames(rng, name, encoder):
    path = str(INSTALLED / f"{name}.alist")
    theirs = getattr(fec, encoder)(
        *([path] if encoder == "ldpc_encoder_make" else [path, int(name[-2:])])
    )
    bits = random_bits(rng, 4, theirs.get_input_size())
    coded = stream(bits.ravel(), fec.encoder(theirs, 1, 1))[0].reshape(4, -1)
    codec = afec.Codec(f"ldpc(alist={path})")
    assert np.array_equal(codec.encode_bits(bits), coded)
    result = codec.decode_bits(bit_llrs(rng, coded, bits.shape[1], 6), bits.shape[1])
    assert np.array_equal(result.data, bits)
    assert result.corrected.sum() > 0


def alist_of(matrix):
    columns, rows = matrix.sum(axis=0), matrix.sum(axis=1)
    lines = [matrix.shape[::-1], (columns.max(), rows.max()), columns, rows]
    lines += [np.flatnonzero(line) + 1 for line in (*matrix.T, *matrix)]
    return "\n".join(" ".join(map(str, line)) for line in lines)


def test_a_matrix_decodes_as_well_with_its_circulants_as_without(rng, tmp_path):
    """Shuffled rows hide the circulants, and so does one changed entry, which must count."""
    shifts = rng.integers(50, size=(3, 6))
    blocks = np.block([[np.roll(np.eye(50, dtype=int), s, 1) for s in row] for row in shifts])
    changed = blocks.copy()
    changed[-1, 0] ^= 1
    for matrix in blocks, rng.permutation(blocks), changed:
        (tmp_path / "h.alist").write_text(alist_of(matrix))
        codec = afec.Codec(f"ldpc(alist={tmp_path}/h.alist)")
        k = round(300 * codec.rate)
        bits = random_bits(rng, 300, k)
        coded = codec.encode_bits(bits)
        assert not (coded @ matrix.T % 2).any()
        result = codec.decode_bits(bit_llrs(rng, coded, k, 3.5), k)
        assert (result.data != bits).any(axis=1).sum() <= 6
        assert result.uncorrectable.sum() <= 6


@pytest.mark.parametrize(
    "saved",
    [
        HAMMING.encode(),
        HAMMING.replace(" 0", "").encode(),
        HAMMING.replace("\n", "\r\n").encode("utf-8-sig"),
        HAMMING.replace(" ", "\t").encode("utf-16"),
        ("# Hamming\n" + HAMMING.replace(" ", ",")).encode(),
    ],
    ids=["padded", "unpadded", "windows", "utf-16", "commented"],
)
def test_reads_a_file_however_it_was_saved(tmp_path, saved):
    path = tmp_path / "My Code+1 (2).alist"
    path.write_bytes(saved)
    codec = pickle.loads(pickle.dumps(afec.Codec(f"LDPC(alist = {path}, message=first)")))
    assert codec.encode_bits([1, 0, 1, 1]).tolist() == [1, 0, 1, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "No such file"),
        ("", "line 1: the file ends where it needs the number of columns"),
        ("16385 3", "from 2 to 16384, not '16385'"),
        ("16384 100 20 5000 " + "20 " * 16384, "more ones than the limit of 262144"),
        (HAMMING[:-4], "line 14: the file ends"),
        (HAMMING.replace("1 3 0", "1 4 0"), "line 6: a row's number must be .* 1 to 3, not '4'"),
        (HAMMING.replace("1 3 0", "1 1 0"), "line 6: 1 is listed twice"),
        (HAMMING.replace("1 3 4 6", "1 3 4 7"), "line 13: the list of row 2 disagrees"),
        (HAMMING + "5", "line 15: there is more"),
        ("2 2 1 1 1 1 1 1 1 2 1 2", "no message bits"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_named(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "h.alist").write_text(text)
    with pytest.raises(ValueError, match=rf"h\.alist'.*{cause}"):
        afec.Codec(f"ldpc(alist={tmp_path}/h.alist)")


def test_a_name_does_not_open_a_matrix_of_another_size(tmp_path):
    (tmp_path / "h.alist").write_text(HAMMING)
    name = afec.Codec(f"ldpc(alist={tmp_path}/h.alist)").name
    (tmp_path / "h.alist").write_text("2 1 1 2 1 1 2 1 1 1 2")
    with pytest.raises(ValueError, match="now has n=2,k=1"):
        afec.Codec(name)


def random_alist(random):
    """Of any shape, with empty, lone and repeated rows and columns."""
    rng = np.random.default_rng(random.randrange(2**32))
    return alist_of(rng.random((random.randint(1, 9), random.randint(2, 70))) < random.random())


def test_fuzz(tmp_path):
    path = tmp_path / "h.alist"

    def case(random):
        text = fuzz.mutate_text(random, random.choice([HAMMING, random_alist(random)])).encode()
        path.write_bytes(fuzz.mutate_bytes(random, text) if random.random() < 0.3 else text)
        codec = fuzz.parsed(afec.Codec, f"ldpc(alist={path})")
        if codec:
            message = random.randbytes(9)
            assert codec.decode(codec.encode(message), 9).data.tobytes() == message
        return codec

    fuzz.run(case, 2000)
