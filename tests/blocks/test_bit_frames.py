"""PDU blocks and FECAPI objects on frames that are not whole bytes."""

import numpy as np
import pytest

from gnuradio import afec, fec, gr

from support import random_bits, random_bytes
from support.coding import bpsk, pdu, pdus, stream


@pytest.mark.parametrize("code", ["ccsds_conv", "h74", "bch(31,21)", "nr_ldpc(rate=1/2)"])
def test_pdus_of_bits_keep_their_lengths(rng, code):
    messages = [random_bits(rng, n) for n in (1, 21, 114, 206)]
    coded = pdus(map(pdu, messages), afec.pdu_encoder(code, bits=True))
    assert [data for _, data in coded] == [
        afec.Codec(code).encode_bits(m).tobytes() for m in messages
    ]
    hard = [np.frombuffer(data, np.uint8) for _, data in coded]
    soft = [np.float32(2) * bits - 1 for bits in hard]
    decoded = pdus(map(pdu, hard + soft), afec.pdu_decoder(code, bits=True))
    assert [data for _, data in decoded] == [m.tobytes() for m in messages] * 2


def test_a_pdu_that_is_not_a_frame_of_bits_is_counted():
    decoder = afec.pdu_decoder("v27", 114, bits=True)
    inputs = [np.zeros(239, np.float32), np.full(240, 2, np.uint8), np.zeros(240, np.uint8)]
    assert [data for _, data in pdus(map(pdu, inputs), decoder)] == [bytes(114)]
    assert decoder.malformed() == 2


@pytest.mark.parametrize(("n", "symbols"), [(1, 28), (320, 5132)])
@pytest.mark.parametrize("stated", [False, True])
def test_the_pdu_decoder_takes_llrs_without_padding(rng, n, symbols, stated):
    message = random_bytes(rng, n)
    llrs = np.unpackbits(afec.Codec("ccsds_conv").encode(message))[:symbols] * np.float32(2) - 1
    decoded = pdus([pdu(llrs)], afec.pdu_decoder("ccsds_conv", n * stated))
    assert [data for _, data in decoded] == [message.tobytes()]


@pytest.mark.parametrize("frame_bits", [80, 114])
def test_fecapi_without_padding_matches_gr_fec(rng, frame_bits):
    bits = random_bits(rng, 8 * frame_bits)
    theirs = fec.cc_encoder_make(frame_bits, 7, 2, [109, 79], 0, fec.CC_TERMINATED, False)
    ours = afec.fecapi_encoder("v27", frame_bits, pad=False)
    coded, expected = (stream(bits, fec.encoder(each, 1, 1))[0] for each in (ours, theirs))
    assert np.array_equal(coded, expected)
    decoder = fec.decoder(afec.fecapi_decoder("v27", frame_bits, pad=False), gr.sizeof_float, 1)
    assert np.array_equal(stream(expected, *bpsk(), decoder)[0], bits)


def test_fecapi_without_padding_takes_shorter_packets(rng):
    codec, messages = afec.Codec("v27"), [random_bits(rng, n) for n in (114, 8, 80, 112, 114)]
    decoder = fec.async_decoder(afec.fecapi_decoder("v27", 114, pad=False), False, False, 100)
    decoded = pdus([pdu(codec.encode_bits(m) * np.float32(2) - 1) for m in messages], decoder)
    assert [data for _, data in decoded] == [m.tobytes() for m in messages]
