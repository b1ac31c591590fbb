"""The stream coders keep the length tags of a tagged stream true."""

from itertools import accumulate

import numpy as np
import pytest

from gnuradio import afec, blocks, digital, gr

from support import random_bytes
from support.coding import bpsk, stream, tag

ODD = [96, 5, 1, 200, 12, 47]


def places(lengths):
    return list(zip(accumulate(lengths, initial=0), lengths, strict=False))


def tags_of(lengths, key="packet_len"):
    return [tag(offset, key, length) for offset, length in places(lengths)]


@pytest.mark.parametrize("message_length", [96, 12])
def test_whole_messages_cross_gnu_radios_ofdm(rng, message_length):
    data, key = random_bytes(rng, 96 * 8), {"packet_length_tag_key": "packet_len"}
    _, tags = stream(data, afec.encoder("g2412", message_length), tags=tags_of([96] * 8))
    assert tags["packet_len"] == places([192] * 8)

    modem = digital.ofdm_tx(**key), blocks.tag_gate(gr.sizeof_gr_complex), digital.ofdm_rx(**key)
    chain = afec.encoder("g2412", message_length), *modem, afec.decoder("g2412", message_length)
    received, tags = stream(data, *chain, tags=tags_of([96] * 8))
    arrived = len(tags["packet_len"])
    assert arrived >= 7  # the receiver needs samples after the last
    assert tags["packet_len"] == places([96] * arrived)
    assert np.array_equal(received, data[: 96 * arrived])


ENCODERS = {
    "h74": lambda: afec.encoder("h74", 32),
    "long messages": lambda: afec.encoder("v27", 1024),
    "continuous": lambda: afec.convolutional_encoder("v27p34"),
}


@pytest.mark.parametrize("name", ENCODERS)
def test_packets_change_no_byte_and_their_tags_cover_the_output(rng, name):
    data = random_bytes(rng, sum(ODD))
    coded, tags = stream(data, ENCODERS[name](), tags=tags_of(ODD))
    assert np.array_equal(coded, stream(data, ENCODERS[name]())[0])
    lengths = [length for _, length in tags["packet_len"]]
    assert (tags["packet_len"], sum(lengths)) == (places(lengths), len(coded))


def test_decoders_restore_the_packets_through_a_chain_and_stock_blocks(rng):
    data = random_bytes(rng, sum(ODD))
    chain = [afec.encoder("h74", 32), afec.encoder("rs8", 50), afec.convolutional_encoder("v27p34")]
    chain += [blocks.unpack_k_bits_bb(8), *bpsk(), afec.convolutional_decoder("v27p34", soft=True)]
    chain += [afec.decoder("rs8", 50), afec.decoder("h74", 32)]
    received, tags = stream(data, *chain, tags=tags_of(ODD))
    assert np.array_equal(received, data)
    assert (tags["packet_len"], "afec_length" in tags) == (places(ODD), False)


@pytest.mark.parametrize("limit", [1, 4096])
def test_with_a_key_each_packet_is_coded_by_itself(rng, limit):
    codec, packets = afec.Codec("v27"), [random_bytes(rng, n) for n in ODD]
    expected = [
        np.concatenate([codec.encode(packet[at : at + 48]) for at in range(0, len(packet), 48)])
        for packet in packets
    ]
    encoder = afec.encoder("v27", 48, length_tag_key="n")
    encoder.set_max_noutput_items(limit)
    coded, tags = stream(np.concatenate(packets), encoder, tags=tags_of(ODD, "n"))
    assert np.array_equal(coded, np.concatenate(expected))
    assert tags["n"] == places([len(each) for each in expected])

    # As over the air: no other tag arrives, one packet is lost and one is cut short.
    heard = [expected[0][:7], *expected[2:]]
    decoder = afec.decoder("v27", 48, length_tag_key="n")
    data, tags = stream(np.concatenate(heard), decoder, tags=tags_of([len(h) for h in heard], "n"))
    assert np.array_equal(data[48:], np.concatenate(packets[2:]))
    assert (tags["n"], decoder.uncorrectable()) == (places([48, *ODD[2:]]), 1)


def test_padding_within_packets_is_removed(rng):
    data = random_bytes(rng, sum(ODD))
    chain = afec.encoder("g2412", 12, "n"), afec.decoder("g2412", 12, length_tag_key="n")
    received, tags = stream(data, *chain, tags=tags_of(ODD, "n"))
    assert (bytes(received), tags["n"]) == (bytes(data), places(ODD))


def test_a_tag_that_holds_no_length_passes(rng):
    odd = [tag(0, "packet_len", "text"), tag(4, "packet_len", -3)]
    for key in ("", "packet_len"):
        _, tags = stream(random_bytes(rng, 8), afec.encoder("h84", 4, key), tags=odd)
        assert tags == {"packet_len": [(0, "text"), (8, -3)]}
