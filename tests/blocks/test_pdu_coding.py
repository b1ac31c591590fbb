"""The blocks that code PDUs."""

import numpy as np
import pytest

import pmt
from gnuradio import afec

from support import antipodal, random_bytes
from support.coding import pdu, pdus


@pytest.mark.parametrize("code", ["h74", "g2412", "rs8", "v27p34", "turbo12", "rs8+v27"])
def test_pdus_of_any_length_arrive_with_their_metadata(rng, code):
    messages = [random_bytes(rng, n) for n in [*range(8), *range(222, 228)]]
    sent = [pdu(message, number=i) for i, message in enumerate(messages)]
    assert pdus(sent, afec.pdu_encoder(code), afec.pdu_decoder(code)) == [
        ({"number": i, "corrected": 0, "uncorrectable": 0}, bytes(message))
        for i, message in enumerate(messages)
    ]


def test_hard_and_soft_pdus_are_counted(rng):
    message = random_bytes(rng, 8)
    coded = afec.Codec("h84").encode(message)
    coded[:3] ^= 1
    hopeless = coded ^ np.uint8([2] + [0] * 15)
    decoder = afec.pdu_decoder("h84")
    hard, soft, failed = pdus([pdu(coded), pdu(antipodal(coded)), pdu(hopeless)], decoder)
    assert hard == soft == ({"corrected": 3, "uncorrectable": 0}, bytes(message))
    assert failed[0] == {"corrected": 2, "uncorrectable": 1}
    assert (decoder.messages(), decoder.corrected(), decoder.uncorrectable()) == (3, 8, 1)


def test_an_ambiguous_length_gains_zeros_unless_it_is_fixed():
    message = np.uint8([7, 8])
    [(metadata, coded)] = pdus([pdu(message)], afec.pdu_encoder("g2412"))
    assert metadata == {"afec_padding": 1}
    assert (
        pdus([pdu(np.frombuffer(coded, np.uint8))], afec.pdu_decoder("g2412"))[0][1] == b"\7\10\0"
    )

    plain = afec.Codec("g2412").encode(message)
    assert pdus([pdu(message)], afec.pdu_encoder("g2412", 2)) == [({}, bytes(plain))]
    assert pdus([pdu(plain)], afec.pdu_decoder("g2412", 2))[0][1] == b"\7\10"


@pytest.mark.parametrize("codes", ["g2412 v27", "g2412 g2412", "h74 g2412", "g2412 h74 g2412"])
def test_each_code_of_a_chain_removes_its_own_padding(rng, codes):
    messages = [random_bytes(rng, n) for n in range(12)]
    chain = [*map(afec.pdu_encoder, codes.split()), *map(afec.pdu_decoder, codes.split()[::-1])]
    assert pdus(map(pdu, messages), *chain) == [
        ({"corrected": 0, "uncorrectable": 0}, bytes(message)) for message in messages
    ]


@pytest.mark.parametrize(("make", "length"), [(afec.pdu_encoder, 4), (afec.pdu_decoder, 8)])
def test_malformed_pdus_are_counted_and_survived(make, length):
    good = pdu(np.zeros(length, np.uint8))
    malformed = [
        pmt.intern("text"),
        pmt.PMT_NIL,
        pmt.cdr(good),
        pmt.cons(pmt.from_long(1), pmt.cdr(good)),
        pmt.cons(pmt.PMT_NIL, pmt.intern("text")),
        pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(length, [0] * length)),
        pdu(np.zeros(length + 1, np.uint8)),
        pdu(np.zeros(63, np.float32)),
    ]
    block = make("h84", 4)
    assert len(pdus([*malformed, good], block)) == block.messages() == 1
    assert block.malformed() == len(malformed)


def test_none_is_left_in_a_queue_at_the_end(rng):
    sent = [pdu(random_bytes(rng, 20))] * 50
    for _ in range(10):
        decoder = afec.pdu_decoder("v29")
        assert len(pdus(sent, afec.pdu_encoder("v29"), decoder)) == decoder.messages() == 50


def test_the_code_can_change_but_not_to_a_bad_one():
    encoder = afec.pdu_encoder("h74")
    encoder.set_code("REP3")
    with pytest.raises(ValueError, match="unknown code"):
        encoder.set_code("h75")
    assert encoder.code() == "rep3"
    assert pdus([pdu(np.uint8([5]))], encoder) == [({}, b"\5\5\5")]
