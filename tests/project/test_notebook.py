"""What a notebook shows: the reprs of results, and the errors of wrong calls."""

import inspect
import re
from types import SimpleNamespace

import pytest

from gnuradio import afec
from gnuradio.afec import fades, studies
from gnuradio.afec.link import Loopback, run_loopback

RECORDS = [c for c in vars(afec).values() if inspect.isclass(c) and "__getstate__" in vars(c)]


def results():
    frames = afec.FrameCodec()
    return [
        afec.framer().counts(),
        afec.deframer().counts(),
        afec.ber_sink().statistics(),
        afec.ber_comparator().statistics(),
        afec.link_sink().statistics(),
        afec.Codec("h74").decode(bytes(2), 1),
        afec.LinearCode("h74").decode([0] * 7),
        frames.decode(frames.encode("qpsk:h74", bytes(500))),
    ]


def test_a_result_shows_every_field_within_80_columns():
    for result in results():
        text = repr(result)
        fields = [name for name, v in vars(type(result)).items() if isinstance(v, property)]
        assert fields
        assert [name for name in fields if f"{name}=" not in text] == []
        assert max(map(len, text.splitlines())) <= 80


def test_every_record_has_a_repr_of_its_own():
    assert len(RECORDS) >= 10
    assert [c.__name__ for c in RECORDS if "__repr__" not in vars(c)] == []


def test_a_study_and_a_run_show_their_figures():
    assert "(7, 4) code of rate 0.571" in repr(studies.code("h74"))
    outcome = run_loopback(Loopback(fade=fades.awgn(), duration_s=1, ideal_sync=True))
    assert f"goodput={outcome.goodput:.6g}" in repr(outcome)
    assert " at 0x" not in repr(outcome)
    assert len(repr(outcome).splitlines()) < 40


def test_a_ladder_is_shown_as_a_table():
    shown = []
    afec.control.Ladder("qpsk:h74@7,qpsk:g2412@4")._repr_pretty_(
        SimpleNamespace(text=shown.append), False
    )
    rows = [line.split()[:2] for line in shown[0].splitlines()[1:]]
    assert rows == [["qpsk:g2412", "4.00"], ["qpsk:h74", "7.00"]]


@pytest.mark.parametrize(
    ("code", "n", "k"),
    [
        ("rep3", 3, 1),
        ("h74", 7, 4),
        ("g2412", 24, 12),
        ("secded2216", 22, 16),
        ("golay2x", 576, 144),
        ("linear(parity=110/011/101)", 6, 3),
        ("bch(31,21)", 31, 21),
        ("cyclic(n=23,poly=0xc75)", 23, 12),
        ("rs8", 255, 223),
        ("ccsds_rs(depth=4)", 255, 223),
        ("rs(24,12,m=6)", 24, 12),
        ("dvbs2(rate=1/2)", 64800, 32208),
        ("ccsds_ldpc(rate=1/2,k=1024)", 2048, 1024),
        ("ccsds_turbo(rate=1/4,k=1784)", 7152, 1784),
        ("h74+interleave(depth=4)", 7, 4),
        ("v27", None, None),
        ("turbo12", None, None),
        ("nr_ldpc(rate=1/2)", None, None),
        ("rs8+v27", None, None),
    ],
)
def test_a_block_code_has_n_and_k(code, n, k):
    codec = afec.Codec(code)
    assert (codec.n, codec.k) == (n, k)


@pytest.mark.parametrize("block", ["transmitter", "receiver", "transceiver", "rate_controller"])
def test_a_wrong_keyword_is_named(block):
    with pytest.raises(TypeError, match="unexpected keyword argument 'sps'"):
        getattr(afec, block)(sps=4)


@pytest.mark.parametrize(
    ("whole", "part"), [(afec.transmitter, afec.framer), (afec.receiver, afec.deframer)]
)
def test_a_hierarchical_block_has_its_parts_keywords_and_defaults(whole, part):
    bound = dict(re.findall(r"(\w+): [^=:]*? = (.*?)[,)]", part.__init__.__doc__))
    listed = inspect.signature(whole).parameters
    assert len(bound) > 5
    for name, default in bound.items():
        assert listed[name].default == (() if default == "[]" else eval(default)), name


def test_a_wrong_call_of_a_binding_shows_the_right_one():
    with pytest.raises(TypeError, match=r"(?s)message_length: .*Invoked with.*'h74'"):
        afec.encoder("h74")


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(UserWarning, match="catastrophic") as caught:
        afec.Codec("conv(k=3,polys=3/5)")
    assert caught[0].filename == __file__
