import pytest

from gnuradio.afec.cli.study.matrix_file import read_matrix


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "h.csv").write_text(text, encoding)
        return read_matrix(str(tmp_path / "h.csv"))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "# H\n101\n\n011  # the last row\n",
        "1E+00,0E+00,1E+00\n0.00E+00,1.0e0,1.\n",
        "sep=;\n1,00;0,00;1,00\r\n0,00;1,00;1,00\r\n",
        "1\t0\t1\n0\t1\t1\n",
        "10 | 1\n01 | 1\n",
        "[1 0 1; 0 1 1]",
        "[1,0,1;\n 0,1,1];",
        "[[1, 0, 1], [0, 1, 1]]",
        '"1","0","1",\n,,,\n"0","1","1",\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-be"])
def test_a_matrix_reads_alike_however_it_was_saved(read, text, encoding):
    assert read(text, encoding) == [[1, 0, 1], [0, 1, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#N/A,1,0\n1,0,1\n", "line 1: cell 1 holds '#N/A'"),
        ("1,0,#REF!\n1,0,#REF!\n", "line 1: cell 3 holds '#REF!'"),
        ("1;0;1\n#NV;1;1\n", "line 2: cell 1 holds '#NV'"),
        ("1,0,1\n####,1,1\n", "line 2: cell 1 holds '####'"),
        ("1,,0,1\n0,1,,1\n", "line 1: cell 2 is empty"),
        (",1,0,1\n0,1,1,\n", "line 2: it starts in another column"),
        ("1 0 1E+01\n", "line 1: cell 3 holds '1E\\+01'"),
        ("1 0 -1\n", "line 1: cell 3 holds '-1'"),
        ("101\n11\n", "line 2: 2 bits after rows of 3"),
    ],
)
def test_a_cell_that_is_no_bit_is_named(read, text, message):
    with pytest.raises(ValueError, match=f"h.csv, {message}"):
        read(text)
