"""The blocks that code byte streams, as messages or continuously."""

import mmap

import numpy as np
import pytest

from gnuradio import afec, blocks, gr

from support import antipodal, random_bytes, run_flowgraph
from support.coding import bpsk, stream, tag
from support.running import running, wait_until


def received(coded, soft):
    return antipodal(coded) if soft else coded


def channel(soft):
    return (blocks.unpack_k_bits_bb(8), *bpsk()) if soft else ()


@pytest.mark.parametrize("code", afec.codes())
def test_every_code_carries_a_stream_with_a_partial_last_message(rng, code):
    data = random_bytes(rng, 2 * 30 + 11)
    chain = afec.encoder(code, 30), *channel(True), afec.decoder(code, 30, soft=True)
    assert np.array_equal(stream(data, *chain)[0], data)


@pytest.mark.parametrize("soft", [False, True])
def test_counts_are_in_tags_and_getters(rng, soft):
    codec, messages = afec.Codec("secded7264"), random_bytes(rng, 3, 16)
    coded, _ = stream(messages.ravel(), afec.encoder("secded7264", 16))
    assert np.array_equal(coded, codec.encode(messages).ravel())
    coded[[2, 11]] ^= 1
    coded[40] ^= 3
    decode = codec.decode_soft if soft else codec.decode
    expected = decode(received(coded, soft).reshape(3, -1), 16)
    assert expected.corrected[0] == 2
    assert soft or expected.uncorrectable[2] == 1

    decoder = afec.decoder("secded7264", 16, soft=soft)
    data, tags = stream(received(coded, soft), decoder)
    assert np.array_equal(data, expected.data.ravel())
    assert tags["afec_corrected"] == list(zip([0, 16, 32], expected.corrected, strict=True))
    assert tags["afec_uncorrectable"] == list(zip([0, 16, 32], expected.uncorrectable, strict=True))
    assert decoder.messages() == 3
    assert decoder.corrected() == expected.corrected.sum()
    assert decoder.uncorrectable() == expected.uncorrectable.sum()


@pytest.mark.parametrize("limit", [1, 4096, 40_000])
@pytest.mark.parametrize("soft", [False, True])
def test_a_limit_on_the_output_buffers_is_obeyed(rng, limit, soft):
    data = random_bytes(rng, 20_000)
    senders = afec.encoder("h84", 5000), afec.convolutional_encoder("v27")
    receivers = afec.convolutional_decoder("v27", soft=soft), afec.decoder("h84", 5000)
    for block in (*senders, *receivers):
        block.set_max_output_buffer(limit)
    assert np.array_equal(stream(data, *senders, *channel(soft), *receivers)[0], data)
    assert receivers[-1].max_output_buffer(0) < limit + mmap.PAGESIZE  # buffers are whole pages


def test_a_soft_decoder_gets_a_long_input_buffer():
    """No public call sizes an input buffer. This fails if the scheduler stops calling
    check_topology just before it makes the buffers, which would cost speed but nothing else."""
    top, source = gr.top_block(), blocks.vector_source_f([1.0] * 160)
    top.connect(source, afec.decoder("h84", 10, soft=True), blocks.null_sink(1))
    run_flowgraph(top)
    assert 4 * source.max_output_buffer(0) >= 8 << 20


def test_small_and_large_counts_are_tagged_alike():
    """Message k has k errors, each in a codeword of its own."""
    coded = np.tri(300, k=-1, dtype=np.uint8)
    _, tags = stream(coded.ravel(), afec.decoder("h84", 150))
    assert tags["afec_corrected"] == [(150 * k, k) for k in range(300)]


@pytest.mark.parametrize("soft", [False, True])
def test_a_message_may_be_larger_than_any_buffer(rng, soft):
    data = random_bytes(rng, 350_000)
    chain = afec.encoder("v27", 150_000), *channel(soft), afec.decoder("v27", 150_000, soft=soft)
    assert np.array_equal(stream(data, *chain)[0], data)


def test_a_stream_of_any_length_arrives_whole(rng):
    for n in range(26):
        data = random_bytes(rng, n)
        chain = afec.encoder("g2412", 12), afec.decoder("g2412", 12)
        assert np.array_equal(stream(data, *chain)[0], data)


@pytest.mark.parametrize("inner", [[("v27", 100)], [("g2412", 12)], [("h74", 5), ("g2412", 30)]])
def test_each_code_of_a_chain_removes_its_own_padding(rng, inner):
    codes = [("g2412", 12), *inner]
    for n in range(1, 38):
        data = random_bytes(rng, n)
        chain = [afec.encoder(*c) for c in codes] + [afec.decoder(*c) for c in codes[::-1]]
        received, tags = stream(data, *chain)
        assert (bytes(received), "afec_padding" in tags) == (bytes(data), False)


def test_without_the_padding_tag_an_ambiguous_end_only_gains_zeros():
    coded, tags = stream(np.array([7, 8], np.uint8), afec.encoder("g2412", 12))
    assert tags == {"afec_padding": [(0, 1)]}
    assert stream(coded, afec.decoder("g2412", 12))[0].tolist() == [7, 8, 0]


@pytest.mark.parametrize("soft", [False, True])
def test_a_stream_cut_inside_a_message_is_flagged(rng, soft):
    message = random_bytes(rng, 50)
    decoder = afec.decoder("v27", 50, soft=soft)
    data, _ = stream(received(afec.Codec("v27").encode(message)[:61], soft), decoder)
    assert np.array_equal(data[:28], message[:28])
    assert decoder.uncorrectable() == 1


def test_coders_stay_in_step_when_their_flowgraph_is_stopped_and_started():
    top, decoder = gr.top_block(), afec.decoder("secded7264", 100_000)
    top.connect(
        afec.pattern_source(), afec.encoder("secded7264", 100_000), decoder, blocks.null_sink(1)
    )
    for _ in range(5):
        goal = decoder.messages() + 3
        with running(top):
            wait_until(lambda n=goal: decoder.messages() >= n)
    assert (decoder.corrected(), decoder.uncorrectable()) == (0, 0)


def test_tags_move_to_their_message_and_inner_counts_are_replaced(rng):
    chain = [afec.encoder("h84", 10), afec.encoder("rep3", 20)]
    chain += [afec.decoder("rep3", 20), afec.decoder("h84", 10)]
    _, tags = stream(random_bytes(rng, 30), *chain, tags=[tag(0, "a", 1), tag(27, "b", 2)])
    assert (tags["a"], tags["b"]) == ([(0, 1)], [(20, 2)])
    assert tags["afec_corrected"] == [(0, 0), (10, 0), (20, 0)]


def test_the_counts_of_several_inner_messages_are_all_replaced(rng):
    chain = [afec.encoder("h84", 10), afec.encoder("rep3", 5)]
    chain += [afec.decoder("rep3", 5), afec.decoder("h84", 10)]
    _, tags = stream(random_bytes(rng, 20), *chain)
    assert tags["afec_corrected"] == [(0, 0), (10, 0)]


@pytest.mark.parametrize("block", [afec.encoder, afec.decoder])
@pytest.mark.parametrize("length", [0, -1, 2**24 + 1])
def test_a_bad_length_is_refused(block, length):
    with pytest.raises(ValueError, match=f"message_length must be from 1 to .*not {length}"):
        block("h74", length)


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("code", ["v27", "v27p78", "v39", "conv(k=12,polys=0o4335/0o5723)"])
def test_a_continuous_stream_is_one_long_frame(rng, code, soft):
    codec = afec.Codec(code)
    for n in 1, 47, 48, 49, 63, 192, 193, 3001:
        message = random_bytes(rng, n)
        coded, _ = stream(message, afec.convolutional_encoder(code))
        assert np.array_equal(coded, codec.encode(message))

        llr = afec.bpsk_llrs(coded, 1, n)
        noisy = llr if soft else np.packbits(llr > 0)
        expected = (codec.decode_soft if soft else codec.decode)(noisy, n)
        decoder = afec.convolutional_decoder(code, soft=soft)
        decoder.set_max_noutput_items(100)
        assert np.array_equal(stream(noisy, decoder)[0], expected.data)
        assert decoder.corrected() == expected.corrected


def test_a_continuous_decoder_joins_a_running_stream(rng):
    message = random_bytes(rng, 100_000)
    coded = afec.Codec("ccsds_conv").encode(message)
    data, tags = stream(
        coded[200:], afec.convolutional_decoder("ccsds_conv"), tags=[tag(9000, "a", 1)]
    )
    assert np.array_equal(data[4:], message[104:])
    assert tags == {"a": [(4500, 1)]}


def test_a_continuous_stream_of_1e8_clean_bits_has_no_error():
    top, sink, decoder = gr.top_block(), afec.ber_sink(), afec.convolutional_decoder("v27")
    source = afec.pattern_source(length=12_500_000)
    top.connect(source, afec.convolutional_encoder("v27"), decoder, sink)
    run_flowgraph(top)
    assert (sink.statistics().bits, sink.statistics().errors, decoder.corrected()) == (10**8, 0, 0)


def test_an_empty_continuous_stream_stays_empty():
    chain = afec.convolutional_encoder("v27"), afec.convolutional_decoder("v27")
    assert len(stream(np.empty(0, np.uint8), *chain)[0]) == 0


@pytest.mark.parametrize("block", [afec.convolutional_encoder, afec.convolutional_decoder])
def test_only_a_convolutional_code_runs_continuously(block):
    with pytest.raises(ValueError, match=r"rs8\+v27 is not a convolutional code"):
        block("rs8+v27")
