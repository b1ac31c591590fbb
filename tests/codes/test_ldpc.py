"""What the LDPC codes send, and their names."""

import hashlib
import json
import math
from fractions import Fraction

import numpy as np
import pytest

from gnuradio import afec, fec

from support import random_bytes, reference
from support.coding import bpsk, pdu, pdus, stream
from support.ldpc import long_block, standard_block

FAMILIES = ["nr_ldpc", "long_ldpc"]
RATES = ["1/8", "1/5", "1/4", "3/10", "1/2", "3/5", "2/3", "3/4", "8/9", "15/16"]


def bits_of(hex_digits, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(hex_digits), np.uint8), count=count)


def test_single_blocks_match_the_reference_vectors():
    vectors = json.loads(reference("ldpc/nr_vectors.json").read_text())["vectors"]
    whole_bytes = [v for v in vectors if v["K"] % 8 == 0]
    assert len(whole_bytes) >= 10
    for v in whole_bytes:
        codec = afec.Codec(f"nr_ldpc(bg={v['bg']},e={v['E']},rv={v['rv']},qm={v['Qm']})")
        message, coded = bytes.fromhex(v["message"]), bytes.fromhex(v["output"])
        assert codec.encode(message).tobytes() == coded, codec.name
        assert codec.decode(coded, len(message)).data.tobytes() == message, codec.name


@pytest.mark.parametrize("bg", [1, 2])
def test_every_lifting_size_satisfies_the_standards_checks(rng, bg):
    blocks = {}
    for n in range(1, 1057 if bg == 1 else 481):
        block = standard_block(bg, 8 * n)
        blocks[block.lifting] = block
    assert len(blocks) >= 47
    for block in blocks.values():
        message = random_bytes(rng, block.message_bits // 8)
        e = len(block.sendable)
        sent = np.unpackbits(afec.Codec(f"nr_ldpc(bg={bg},e={e})").encode(message), count=e)
        assert block.is_codeword(message, sent), block.lifting


@pytest.mark.parametrize(("bg", "starts"), [(1, [0, 17, 33, 56]), (2, [0, 13, 25, 43])])
def test_redundancy_versions_start_round_the_circular_buffer(rng, bg, starts):
    lifting, n, columns = (32, 88, 66) if bg == 1 else (96, 120, 50)  # with no fillers
    message = random_bytes(rng, n)
    buffer = np.unpackbits(afec.Codec(f"nr_ldpc(bg={bg},e={columns * lifting})").encode(message))
    for rv, start in enumerate(starts):
        codec = afec.Codec(f"nr_ldpc(bg={bg},e=7200,rv={rv},qm=6)")
        selected = np.resize(np.roll(buffer, -start * lifting), 7200)
        coded = codec.encode(message)
        assert np.array_equal(np.unpackbits(coded), selected.reshape(6, -1).T.ravel())
        assert np.array_equal(codec.decode(coded, n).data, message)


@pytest.mark.parametrize("rate", ["1/8", "9/50", "1/5", "3/5", "2/3", "15/16"])
@pytest.mark.parametrize("n", [3, 125, 481, 1057, 7500, 65536])
def test_a_long_message_is_one_codeword_of_the_documented_graph(rng, rate, n):
    message = random_bytes(rng, n)
    sent = np.unpackbits(afec.Codec(f"long_ldpc(rate={rate})").encode(message))
    assert long_block(Fraction(rate), 8 * n).is_codeword(message, sent)


@pytest.mark.parametrize(
    ("rate", "n", "bg"),
    [
        ("1/4", 480, 2),
        ("2/3", 480, 2),
        ("2/3", 482, 1),
        ("1/2", 1056, 1),
        ("3/4", 36, 2),
        ("3/4", 39, 1),
        ("15/16", 30, 1),
    ],
)
def test_a_message_that_fits_is_one_block_of_the_standard(rng, rate, n, bg):
    message = random_bytes(rng, n)
    coded = afec.Codec(f"nr_ldpc(rate={rate})").encode(message)
    assert np.array_equal(coded, afec.Codec(f"nr_ldpc(bg={bg},e={8 * len(coded)})").encode(message))


@pytest.mark.parametrize(
    ("code", "lengths"),
    [
        ("nr_ldpc(rate=1/2)", [529, 528]),
        ("nr_ldpc(rate=1/4)", [321, 320, 320]),
        ("long_ldpc(rate=1/2)", [32769, 32768]),
    ],
)
def test_a_longer_message_is_cut_into_equal_blocks(rng, code, lengths):
    codec, parts = afec.Codec(code), [random_bytes(rng, n) for n in lengths]
    separately = np.concatenate([codec.encode(part) for part in parts])
    assert np.array_equal(codec.encode(np.concatenate(parts)), separately)


@pytest.mark.parametrize(
    ("family", "digest"), [("nr_ldpc", "aef92f3e535c70a0"), ("long_ldpc", "f739300836ac1140")]
)
def test_what_is_sent_never_changes(family, digest):
    """The digests are of encodings that the tests above check against the standard."""
    hashed = hashlib.sha256()
    for rate in RATES:
        for n in 1, 38, 125, 481, 1057, 7500, 70_001:
            message = hashlib.shake_128(b"ldpc").digest(n)
            hashed.update(afec.Codec(f"{family}(rate={rate})").encode(message).tobytes())
    assert hashed.hexdigest()[:16] == digest


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("rate", RATES)
def test_any_length_round_trips_at_exactly_the_rate(rng, family, rate):
    codec = afec.Codec(f"{family}(rate={rate})")
    for n in [*range(1, 90), *rng.integers(90, 3000, 30)]:
        message = random_bytes(rng, n)
        coded = codec.encode(message)
        assert len(coded) == math.ceil(int(n) / Fraction(rate))
        result = codec.decode(coded, n)
        assert np.array_equal(result.data, message), n
        assert (result.corrected, result.uncorrectable) == (0, 0), n


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("nr_ldpc(rate=0.75)", "nr_ldpc(rate=3/4)"),
        ("NR_LDPC( rate = 6/8, iterations=100 )", "nr_ldpc(rate=3/4)"),
        ("long_ldpc(rate=.125)", "long_ldpc(rate=1/8)"),
        (
            "long_ldpc(early_stop=0,iterations=9,rate=0.88)",
            "long_ldpc(rate=22/25,iterations=9,early_stop=0)",
        ),
        ("nr_ldpc(e=9504,bg=1)", "nr_ldpc(bg=1,e=9504,rv=0,qm=1)"),
    ],
)
def test_names_are_canonical(code, name):
    assert afec.Codec(code).name == name


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("nr_ldpc", "needs a rate"),
        ("nr_ldpc(bg=1)", "number of coded bits"),
        ("long_ldpc", "needs a rate"),
        ("nr_ldpc(rat=1/2)", "no option 'rat'"),
        ("long_ldpc(rate=1/2,bg=1)", "no option 'bg'"),
        ("nr_ldpc(rate=1/2,rv=1)", "cannot go with"),
        ("nr_ldpc(bg=3,e=100)", "bg must be"),
        ("nr_ldpc(bg=1,e=99,qm=3)", "qm must be"),
        ("nr_ldpc(bg=1,e=99,qm=2)", "multiple of qm"),
        ("nr_ldpc(rate=1/2,iterations=0)", "iterations must be"),
        *(
            (f"nr_ldpc(rate={rate})", "rate must be from 1/8 to 15/16")
            for rate in (
                "1/9",
                "0.94",
                "1",
                "0",
                "1/0",
                "-1/2",
                "1/2/3",
                ".",
                "half",
                "5e-1",
                "0.3333333333",
            )
        ),
    ],
)
def test_a_bad_code_string_is_refused_with_the_cause(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)


def test_a_single_block_refuses_a_message_that_does_not_fit():
    codec = afec.Codec("nr_ldpc(bg=2,e=7681)")
    assert codec.encoded_length(1) == codec.encoded_length(480) == 961
    assert codec.longest_message(961) == 480
    with pytest.raises(ValueError, match="481 bytes does not fit"):
        codec.encode(bytes(481))


@pytest.mark.parametrize(
    "code", ["nr_ldpc(rate=2/3)", "long_ldpc(rate=1/3)", "nr_ldpc(bg=2,e=1002,qm=2)"]
)
def test_the_codes_work_in_stream_pdu_and_fecapi_blocks(rng, code):
    data = random_bytes(rng, 3 * 40)
    chain = afec.encoder(code, 40), afec.decoder(code, 40)
    assert np.array_equal(stream(data, *chain)[0], data)

    [(_, received)] = pdus([pdu(data[:40])], afec.pdu_encoder(code, 40), afec.pdu_decoder(code, 40))
    assert received == bytes(data[:40])

    encoder, decoder = afec.fecapi_encoder(code, 320), afec.fecapi_decoder(code, 320)
    chain = fec.extended_encoder(encoder, None, "11"), *bpsk(), fec.extended_decoder(decoder, None)
    assert np.array_equal(np.packbits(stream(np.unpackbits(data), *chain)[0]), data)
