"""The adaptive encoder and decoder, on PDUs and on streams."""

import numpy as np
import pytest

import pmt
from gnuradio import afec, blocks, gr

from support import antipodal, random_bytes
from support.coding import bpsk, pdu, pdus, stream, tag
from support.packets import packet, scrambler
from support.running import running, wait_until

COUNTS = "packets", "failed", "truncated", "unknown", "bad_headers", "missing", "lost"


def counts(decoder):
    return {name: n for name in COUNTS if (n := getattr(decoder, name)())}


def array(data):
    return np.frombuffer(data, np.uint8)


def through(form, decoder_of, packets):
    """The payloads from a decoder that takes these packets in this form, and its counts."""
    items = [antipodal(each) if "soft" in form else each for each in packets]
    if "pdu" in form:
        decoder = decoder_of("", False)
        return [data for _, data in pdus(map(pdu, items), decoder)], counts(decoder)
    decoder, starts = decoder_of("n", "soft" in form), np.cumsum([0, *map(len, items)])
    tags = [tag(int(start), "n", len(each)) for start, each in zip(starts, items, strict=False)]
    data, tags = stream(np.concatenate(items), decoder, tags=tags)
    return [bytes(data[at : at + n]) for at, n in tags.get("n", [])], counts(decoder)


@pytest.mark.parametrize("code", ["g2412", "h74", "secded7264"])
def test_packets_are_as_the_manual_specifies(rng, code):
    assert bytes(scrambler()[:4]) == b"\x00\x02\x00\x0c"
    payloads = [random_bytes(rng, n) for n in (0, 1, 2, 100)]
    made = pdus([pdu(each, mine=7) for each in payloads], afec.adaptive_encoder(code))
    for sequence, (metadata, data) in enumerate(made):
        assert data == bytes(packet(code, payloads[sequence], sequence))
        assert metadata == {"mine": 7, "code": code, "sequence": sequence}
    assert len(made) == len(payloads)


@pytest.mark.filterwarnings("ignore")
def test_any_code_reaches_a_decoder_that_was_told_nothing(rng):
    codes, payload = [*afec.codes(), "nr_ldpc(rate=3/4)"], random_bytes(rng, 41)
    sent = [pdus([pdu(payload)], afec.adaptive_encoder(code))[0][1] for code in codes]
    heard = pdus([pdu(array(each)) for each in sent], afec.adaptive_decoder("none"))
    assert [(m["code"], m["corrected"], data) for m, data in heard] == [
        (code, 0, bytes(payload)) for code in codes
    ]


def test_a_code_without_a_number_needs_the_ladder(rng):
    sent = [pdu(random_bytes(rng, 300))]
    for ladder, expected in (
        (["h74", "rs8+v27"], {"packets": 1}),
        ("h74", {"unknown": 1, "lost": 1}),
    ):
        decoder = afec.adaptive_decoder(ladder)
        pdus(sent, afec.adaptive_encoder("rs8+v27@2"), decoder)
        assert counts(decoder) == expected


@pytest.mark.parametrize("form", ["pdu", "soft pdu", "stream", "soft stream"])
@pytest.mark.parametrize(
    ("harm", "count"),
    [
        (lambda p: np.r_[p[:27] ^ np.uint8(0x5A), p[27:]], "bad_headers"),
        (lambda p: p[:10], "bad_headers"),
        (lambda p: packet("h74", b"x", 1, number=255), "unknown"),
        (lambda p: packet("h74", b"x", 1, version=2), "unknown"),
        (lambda p: p[:40], "truncated"),
        (lambda p: p[:-30], "truncated"),
        (lambda p: np.r_[p[:50], ~p[50:60], p[60:]], "failed"),
        (lambda p: np.r_[p, p[:33]], None),
        (lambda p: np.r_[p[:27] ^ np.tile(np.uint8([1, 0, 0]), 9), p[27:]], None),
    ],
    ids=["header", "stub", "code", "version", "cut", "cut late", "body", "padding", "9 errors"],
)
def test_a_harmed_packet_is_handled_or_counted_and_the_next_decodes(rng, form, harm, count):
    payloads = [bytes(random_bytes(rng, 60)) for _ in range(3)]
    sent = [packet("g2412", each, sequence) for sequence, each in enumerate(payloads)]
    sent[1] = harm(sent[1])
    heard = through(form, lambda key, soft: afec.adaptive_decoder("h74", key, soft=soft), sent)
    if count:
        assert heard == (payloads[::2], {"packets": 2, count: 1, "lost": 1})
    else:
        assert heard == (payloads, {"packets": 3})


def test_a_truncated_packet_is_repaired_if_its_code_can(rng):
    payload = random_bytes(rng, 60)
    [(_, sent)] = pdus([pdu(payload)], afec.adaptive_encoder("g2412"))
    assert pdus([pdu(array(sent[:-1]))], afec.adaptive_decoder())[0][1] == bytes(payload)


def test_gaps_in_the_sequence_are_missing_packets_but_a_restart_is_not():
    decoder = afec.adaptive_decoder()
    pdus([pdu(packet("h74", b"x", n)) for n in (16380, 16382, 1, 1, 5000, 0)], decoder)
    assert counts(decoder)["missing"] == 1 + 2 + 4998


@pytest.mark.parametrize(
    ("code", "esn0_db", "soft"),
    [
        ("g2412", 1.5, False),
        ("g2412", -0.5, True),
        ("v29", -1.5, True),
        ("golay2x", -3.5, False),
        ("turbo14", -6.3, True),
        ("turbo78", 3, True),
        ("nr_ldpc(rate=1/2)", -2.2, True),
        ("long_ldpc(rate=1/8)", -9.6, True),
        ("long_ldpc(rate=1/8)", -7.6, False),
    ],
)
def test_the_header_outlasts_the_strongest_code(code, esn0_db, soft):
    [(_, sent)] = pdus([pdu(np.zeros(100, np.uint8))], afec.adaptive_encoder(["none", code]))
    noisy = [afec.bpsk_llrs(array(sent), esn0_db, seed) for seed in range(60)]
    decoder = afec.adaptive_decoder()
    pdus([pdu(llr if soft else np.packbits(llr > 0)) for llr in noisy], decoder)
    assert decoder.failed() >= 6
    assert decoder.bad_headers() <= decoder.failed() // 10


def test_noise_and_bad_messages_put_nothing_out(rng):
    wild = rng.choice(np.float32([np.nan, np.inf, -np.inf, 0, 1e38]), 4000)
    noise = [pdu(random_bytes(rng, n)) for n in range(0, 9000, 300)] + [pdu(wild)]
    bad = [pmt.intern("x"), pmt.cons(pmt.PMT_NIL, pmt.make_c32vector(3, 0))]
    decoder = afec.adaptive_decoder()
    heard = pdus([*noise, *bad, pdu(packet("h74", b"ok"))], decoder)
    assert [data for _, data in heard] == [b"ok"]
    assert (decoder.bad_headers(), decoder.malformed()) == (len(noise), 2)

    encoder = afec.adaptive_encoder()
    long = [pdu(np.zeros(n, np.uint8)) for n in (65536, 65535)]
    [(_, data)] = pdus([*bad, pdu(wild), *long], encoder, afec.adaptive_decoder())
    assert (data, encoder.malformed()) == (bytes(65535), 4)


@pytest.mark.parametrize("n", [1, 255, 256, 100_001])
def test_an_untagged_file_arrives_whole_through_stock_blocks(rng, n):
    data, decoder = random_bytes(rng, n), afec.adaptive_decoder(length_tag_key="n", soft=True)
    chain = afec.adaptive_encoder(length_tag_key="n"), blocks.unpack_k_bits_bb(8), *bpsk(), decoder
    assert np.array_equal(stream(data, *chain)[0], data)


def test_tagged_packets_keep_their_lengths_and_tags(rng):
    data, encoder = random_bytes(rng, 60_030), afec.adaptive_encoder("rep3", "n")
    given = [tag(0, "n", 20), tag(20, "n", 60_000), tag(25, "mine", 1), tag(60_020, "n", 99)]
    received, tags = stream(data, encoder, afec.adaptive_decoder("rep3", "n"), tags=given)
    assert np.array_equal(received, data)
    assert (tags["n"], tags["mine"]) == ([(0, 20), (20, 60_000), (60_020, 10)], [(20, 1)])
    assert tags["afec_code"] == [(0, "rep3"), (20, "rep3"), (60_020, "rep3")]


@pytest.mark.parametrize("report_rate", [0, 50])
def test_corrections_are_in_the_metadata_and_the_reports(report_rate):
    sent = [packet("h74", bytes(50), sequence) for sequence in (0, 2, 3)]
    sent[0][[3, 40, 50]] ^= 1
    sent[1][:27] = 0x5A
    top, decoder = gr.top_block(), afec.adaptive_decoder(report_rate=report_rate)
    out, reports = blocks.message_debug(), blocks.message_debug()
    top.msg_connect(decoder, "out", out, "store")
    top.msg_connect(decoder, "reports", reports, "store")

    def total(key):
        said = [pmt.to_python(reports.get_message(i)) for i in range(reports.num_messages())]
        return sum(getattr(afec.control.Report.from_dict(each), key) for each in said)

    with running(top):
        for each in sent:
            decoder._post(pmt.intern("in"), pdu(each))
        wait_until(lambda: total("frames") == 4 and out.num_messages() == 2)
    assert pmt.to_python(pmt.car(out.get_message(0)))["corrected"] == 2
    assert [total(k) for k in ("frames_heard", "frames_lost", "bits_corrected")] == [2, 2, 3]
    assert total("bits") == 2 * 8 * len(sent[0])


def test_the_encoder_obeys_decisions_and_falls_back_when_they_stop():
    top, encoder = gr.top_block(), afec.adaptive_encoder(decision_timeout_s=0.05)
    top.msg_connect(encoder, "out", blocks.message_debug(), "store")

    def decide(message):
        encoder._post(pmt.intern("decisions"), message)

    def code_after_a_packet():
        encoder._post(pmt.intern("in"), pdu(np.zeros(1, np.uint8)))
        return encoder.code()

    with running(top):
        assert encoder.code() == "g2412"
        decide(pmt.cons(pmt.intern("choice"), pmt.intern("v27")))
        wait_until(lambda: encoder.code() == "v27")
        for bad in ("h75", "rs8+v27", 3, {"time_s": 1.0}):
            decide(pmt.to_pmt(bad))
        wait_until(lambda: encoder.malformed() == 4)
        decide(pmt.to_pmt({"rung": "secded7264", "fallback": "h74"}))
        wait_until(lambda: encoder.code() == "secded7264")
        wait_until(lambda: code_after_a_packet() == "h74")


@pytest.mark.parametrize("block", [afec.adaptive_encoder, afec.adaptive_decoder])
@pytest.mark.parametrize(
    ("ladder", "cause"),
    [
        ("h74,h75", "h75"),
        ("", "needs codes"),
        ("qpsk:h74", "without a modulation"),
        ("turbo12,turbo12(iterations=2)", "cannot tell"),
    ],
)
def test_a_bad_ladder_is_refused(block, ladder, cause):
    with pytest.raises(ValueError, match=cause):
        block(ladder)
