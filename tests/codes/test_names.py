"""Names that people type."""

import pytest

from gnuradio import afec


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("hamming74", "h74"),
        ("Hamming1511", "h1511"),
        ("golay", "g2412"),
        ("golay24", "g2412"),
        ("golay23", "g2312"),
        ("RS(255, 223)", "rs(n=255,k=223)"),
        ("rs(204,188,first_root=0)+golay", "rs(n=204,k=188,first_root=0)+g2412"),
        ("bch(31,21)", "bch(n=31,k=21)"),
    ],
)
def test_a_common_name_works(typed, name):
    assert afec.Codec(typed).name == name


def test_aliases_name_matrices_too_but_are_not_listed():
    assert afec.LinearCode("hamming74").code == "h74"
    assert "golay" not in afec.codes()


@pytest.mark.parametrize(
    ("typed", "meant"), [("haming74", "h74"), ("v72", "v27"), ("turbo", "turbo14")]
)
def test_an_unknown_name_gets_the_list(typed, meant):
    with pytest.raises(ValueError, match=rf"unknown code '{typed}'; the codes are .*\b{meant}\b"):
        afec.Codec(typed)


def test_sizes_cannot_be_given_twice():
    with pytest.raises(ValueError, match="'k' is given twice"):
        afec.Codec("rs(255,223,k=200)")
