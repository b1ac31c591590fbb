"""Our codes inside GNU Radio's own FEC blocks."""

import numpy as np
import pytest

from gnuradio import afec, fec

from support import antipodal, random_bytes
from support.coding import bpsk, pdu, pdus, stream, tag
from support.convolutional import quiet_codec

each_code = pytest.mark.parametrize("code", [*afec.codes(), "rs8+interleave(depth=4)+v27p23"])


def unpadded(code, lengths):
    """Each length, or the next that the encoder does not pad in a frame of 48 bytes."""
    codec = quiet_codec(code)
    return [min(codec.longest_message(codec.encoded_length(n)), 48) for n in lengths]


def objects(code, frame_bits):
    return afec.fecapi_encoder(code, frame_bits), afec.fecapi_decoder(code, frame_bits)


@each_code
def test_extended_blocks(rng, code):
    encoder, decoder = objects(code, 8 * 20)
    messages = random_bytes(rng, 3, 20)
    bits = np.unpackbits(messages)
    coded, _ = stream(bits, fec.extended_encoder(encoder, None, "11"))
    assert np.array_equal(coded, np.unpackbits(quiet_codec(code).encode(messages)))

    llr = antipodal(np.packbits(coded))
    if code != "none":
        llr[12] *= -0.5
    assert np.array_equal(stream(llr, fec.extended_decoder(decoder, None))[0], bits)


@each_code
def test_tagged_blocks_take_packets_up_to_the_frame(rng, code):
    encoder, decoder = objects(code, 8 * 48)
    lengths = 8 * np.array(unpadded(code, [48, 3, 27, 48, 45]))
    bits = rng.integers(0, 2, lengths.sum(), np.uint8)
    starts = [(int(end - n), int(n)) for end, n in zip(lengths.cumsum(), lengths, strict=True)]
    data, tags = stream(
        bits,
        fec.extended_tagged_encoder(encoder, "11", "length"),
        *bpsk(),
        fec.extended_tagged_decoder(decoder, lentagname="length"),
        tags=[tag(start, "length", n) for start, n in starts],
    )
    assert np.array_equal(data, bits)
    assert tags["length"] == starts


def test_a_packet_beyond_the_frame_does_not_harm_the_next(rng, capfd):
    bits = rng.integers(0, 2, 8 * (60 + 48), np.uint8)
    encode = fec.extended_tagged_encoder(afec.fecapi_encoder("h84", 8 * 48), "11", "length")
    coded, _ = stream(bits, encode, tags=[tag(0, "length", 480), tag(480, "length", 384)])
    cut_short = np.packbits([bits[:384], bits[480:]], axis=1)
    assert np.array_equal(np.packbits(coded), afec.Codec("h84").encode(cut_short).ravel())
    assert "longer than frame_bits" in "".join(capfd.readouterr())


@each_code
@pytest.mark.parametrize("packed", [False, True])
def test_async_blocks(rng, code, packed):
    encoder, decoder = objects(code, 8 * 48)
    messages = [
        random_bytes(rng, n) for n in ([48, 48] if packed else unpadded(code, [48, 3, 27, 48]))
    ]
    coded = [quiet_codec(code).encode(message) for message in messages]
    form = np.asarray if packed else np.unpackbits

    block = fec.async_encoder(encoder, packed, False, False)
    assert [data for _, data in pdus([pdu(form(m)) for m in messages], block)] == [
        bytes(form(each)) for each in coded
    ]
    block = fec.async_decoder(decoder, packed, False)
    assert [data for _, data in pdus([pdu(antipodal(each)) for each in coded], block)] == [
        bytes(form(message)) for message in messages
    ]


@pytest.mark.parametrize("code", ["h74", "g2412", "v27p78", "v615", "rs8", "turbo34"])
def test_a_decoder_recovers_the_length_of_a_packet_from_what_the_blocks_pass(code):
    codec = afec.Codec(code)
    for frame in 9, 100, 223, 224, 700:
        decoder = afec.fecapi_decoder(code, 8 * frame)
        for n in range(1, frame + 1):
            coded = codec.encoded_length(n)
            for rounding in int, round:
                decoder.set_frame_size(rounding(8 * coded * decoder.rate()))
                assert decoder.get_input_size() == 8 * coded
                assert decoder.get_output_size() == 8 * min(codec.longest_message(coded), frame)


def test_a_frame_need_not_be_whole_bytes(rng):
    encoder, decoder = objects("v27", 101)
    bits = rng.integers(0, 2, 303, np.uint8)
    chain = fec.extended_encoder(encoder, None, "11"), *bpsk(), fec.extended_decoder(decoder, None)
    assert np.array_equal(stream(bits, *chain)[0], bits)


def test_objects_work_side_by_side(rng):
    encoders, decoders = zip(*(objects("v27", 800) for _ in range(2)), strict=True)
    bits = rng.integers(0, 2, 8000, np.uint8)
    encode = fec.extended_encoder(list(encoders), "capillary", "11")
    decode = fec.extended_decoder(list(decoders), "ordinary")
    assert np.array_equal(stream(bits, encode, *bpsk(), decode)[0], bits)


def test_a_frame_never_grows_beyond_frame_bits():
    for coder in objects("h84", 80):
        assert not coder.set_frame_size(88)
        assert sorted([coder.get_input_size(), coder.get_output_size()]) == [80, 160]
    with pytest.raises(ValueError, match="frame_bits must be from 1"):
        afec.fecapi_decoder("h84", 0)
