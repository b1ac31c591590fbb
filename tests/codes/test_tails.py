"""Tail-biting and truncated frames, and long puncture patterns."""

import numpy as np
import pytest

from gnuradio import afec, fec, gr

from support import bit_llrs, frames_lost, random_bits
from support.coding import stream

V27 = "k=7,polys=109/79"


def convolved(bits, polys, circular):
    """The code by its definition, with a row for each step."""
    k = max(polys).bit_length()
    delayed = [
        np.roll(bits, d) if circular else np.pad(bits, (d, 0))[: len(bits)] for d in range(k)
    ]
    return np.array([[p >> d & 1 for d in range(k)] for p in polys]).dot(delayed).T % 2


@pytest.mark.parametrize(
    ("tail", "mode"), [("biting", "CC_TAILBITING"), ("truncated", "CC_TRUNCATED")]
)
def test_interoperates_with_gr_fec(rng, tail, mode):
    bits = random_bits(rng, 8, 50)
    theirs = fec.cc_encoder_make(50, 7, 2, [109, 79], 0, getattr(fec, mode), False)
    coded = stream(bits.ravel(), fec.encoder(theirs, gr.sizeof_char, gr.sizeof_char))[0].reshape(
        8, -1
    )
    codec = afec.Codec(f"conv({V27},tail={tail})")
    assert np.array_equal(codec.encode_bits(bits), coded)
    assert np.array_equal(codec.decode_bits(bit_llrs(rng, coded, 50, 9), 50).data, bits)


@pytest.mark.parametrize("tail", ["biting", "truncated"])
@pytest.mark.parametrize("length", [61, 255, 256])
def test_a_long_pattern_follows_its_definition(rng, tail, length):
    rows = np.ones((length, 3), int)
    rows[np.arange(length), rng.integers(0, 3, length)] = 0
    text = "/".join("".join(map(str, row)) for row in rows.T)
    codec = afec.Codec(f"conv(k=7,polys=109/79/87,invert=0/1/0,puncture={text},tail={tail})")
    for n in 3, 40, 777, 30_001:
        bits = random_bits(rng, n)
        whole = convolved(bits, [109, 79, 87], tail == "biting") ^ [0, 1, 0]
        coded = whole[np.resize(rows, (n, 3)) == 1]
        assert np.array_equal(codec.encode_bits(bits), coded)
        decoded = codec.decode_bits(2.0 * coded - 1, n).data
        assert np.array_equal(codec.encode_bits(decoded), coded)


def test_one_row_punctures_the_coded_bits_in_order(rng):
    pattern, bits = "1" + "1011" * 15, random_bits(rng, 240)
    codec = afec.Codec(f"conv(k=5,polys=0x19/0x17,puncture={pattern})")
    whole = convolved(np.pad(bits, (0, 4)), [0x19, 0x17], False).ravel()
    assert np.array_equal(
        codec.encode_bits(bits), whole[np.resize([c == "1" for c in pattern], 488)]
    )
    assert afec.Codec(codec.name).name == codec.name


@pytest.mark.parametrize(
    "options", [V27, "k=7,polys=109/79/87", f"{V27},puncture=11/10", "k=3,polys=7/5"]
)
@pytest.mark.parametrize("tail", ["biting", "truncated"])
def test_within_a_tenth_of_a_db_of_brute_force(options, tail):
    """Both decoders get the same noise, but ours gets 0.1 dB more signal."""
    codec, n = afec.Codec(f"conv({options},tail={tail})"), 12
    messages = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.uint8)
    words = codec.encode_bits(messages)
    sent = np.random.default_rng(1).integers(0, 2**n, 6000)
    weak, strong = (bit_llrs(np.random.default_rng(2), words[sent], n, db) for db in (2.0, 2.1))
    best = ((weak @ words.T.astype(np.float32)).argmax(axis=1) != sent).sum()
    assert best > 200
    assert (codec.decode_bits(strong, n).data != messages[sent]).any(axis=1).sum() <= best


def test_tail_biting_protects_the_end_that_truncation_leaves_weak(rng):
    lost = [
        frames_lost(rng, afec.Codec(f"conv({V27},tail={tail})"), 200, 4, 1000)[0]
        for tail in ("biting", "truncated")
    ]
    assert lost[0] < 6 < 20 < lost[1]


def test_the_continuous_blocks_refuse_a_frame_code():
    with pytest.raises(ValueError, match="usual tail"):
        afec.convolutional_decoder(f"conv({V27},tail=biting)")
