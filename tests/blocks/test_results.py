"""Results pickle, and arrays are taken for what they are."""

import pickle

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal
from support.frames import Reception, frames_of

BITS = np.array([1, 0, 1, 1, 0, 0, 1, 0], bool)


def results():
    codec, frames = afec.Codec("h74"), afec.FrameCodec()
    heard = Reception(frames_of(b"some bytes"))
    yield codec.decode(codec.encode(b"one") ^ 1, 3)
    yield codec.decode(codec.encode(np.eye(3, dtype=np.uint8)) ^ 1, 3)
    yield afec.LinearCode("h74").decode([1, 0, 0, 0, 0, 0, 0])
    yield frames.decode(frames.encode("qpsk:h74", b"payload", offset=9))
    yield from (heard.counts, heard.link_sink.statistics(), afec.ber_sink().statistics())
    yield afec.framer().counts()


def fields(value):
    names = [name for name, kind in vars(type(value)).items() if isinstance(kind, property)]
    return {name: fields(getattr(value, name)) for name in names} or value


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_every_kind_of_result_pickles(protocol):
    for result in results():
        twin = pickle.loads(pickle.dumps(result, protocol))
        assert type(twin) is type(result)
        np.testing.assert_equal(fields(twin), fields(result))


@pytest.mark.parametrize(
    "call",
    [
        afec.Codec("h74").encode,
        lambda bits: afec.Codec("none").decode(bits, 8),
        afec.Interleaver(2).interleave,
        lambda bits: afec.FrameCodec().encode("qpsk:h74", bits),
        lambda bits: afec.bpsk_llrs(bits, 5, 0),
    ],
)
def test_booleans_are_not_taken_for_bytes(call):
    with pytest.raises(TypeError, match=r"encode_bits.*numpy\.packbits"):
        call(BITS)


def test_booleans_still_mark_erasures():
    codec = afec.Codec("rs8")
    coded = codec.encode(b"message")
    erased = np.arange(len(coded)) < 30
    assert bytes(codec.decode(coded ^ erased, 7, erasures=erased).data) == b"message"


def test_a_masked_soft_bit_is_an_erasure():
    codec = afec.Codec("rep3")
    llr = antipodal(codec.encode(b"\xff"))
    llr[0] = -9999
    assert bytes(codec.decode_soft(llr, 1).data) != b"\xff"
    assert bytes(codec.decode_soft(np.ma.masked_equal(llr, -9999), 1).data) == b"\xff"
