"""The LDPC and turbo codes of CCSDS 131.0-B."""

import json

import numpy as np
import pytest

from gnuradio import afec

from support import bit_llrs, frames_lost, random_bits, reference

AR4JA = [(rate, k) for rate in ("1/2", "2/3", "4/5") for k in (1024, 4096, 16384)]
TURBO_OUTPUTS = {2: "0a 1a 0a 1b", 3: "0a 1a 1b", 4: "0a 2a 3a 1b", 6: "0a 1a 2a 3a 1b 3b"}


@pytest.fixture(scope="module")
def tables():
    return json.loads(reference("ccsds_codes.json").read_text())


def test_ar4ja_matches_its_vectors(tables):
    assert len(tables["ar4ja"]["vectors"]) == 6
    for vector in tables["ar4ja"]["vectors"]:
        codec = afec.Codec(f"ccsds_ldpc(rate={vector['k']}/{vector['n']},k={vector['k']})")
        coded = codec.encode(bytes.fromhex(vector["message"]))
        assert coded.tobytes().hex() == vector["message"] + vector["parity"]


def test_c2_follows_its_generator(rng, tables):
    rows = np.array(
        [
            [[int(b) for b in f"{int(w, 16):0511b}"] for w in row]
            for row in tables["c2"]["generator"]
        ]
    )
    bits = np.pad(random_bits(rng, 7136), (18, 0))
    parity = sum(np.roll(rows[i // 511], i % 511, axis=1) for i in np.flatnonzero(bits)).ravel() % 2
    assert afec.Codec("ccsds_ldpc(rate=7/8,k=7154)").encode_bits(bits).tolist() == [*bits, *parity]
    assert afec.Codec("ccsds_ldpc(rate=7/8)").encode_bits(bits[18:]).tolist() == [
        *bits[18:],
        *parity,
        0,
        0,
    ]


@pytest.mark.parametrize(("rate", "k"), [*AR4JA, ("7/8", 7136), ("7/8", 7154)])
def test_ldpc_mends_and_counts_errors(rng, rate, k):
    codec, bits = afec.Codec(f"ccsds_ldpc(rate={rate},k={k})"), random_bits(rng, 6, k)
    coded = codec.encode_bits(bits)
    assert coded.shape[1] == {7136: 8160, 7154: 8176}.get(k, k * int(rate[2]) // int(rate[0]))
    llrs = bit_llrs(rng, coded, k, 5 * codec.rate)
    result = codec.decode_bits(llrs, k)
    assert np.array_equal(result.data, bits)
    assert np.array_equal(result.corrected, ((llrs > 0) != coded).sum(axis=1))
    assert not result.uncorrectable.any()


def constituent(bits):
    """The four outputs of one encoder at each step, from its polynomials."""
    state, rows = [0] * 4, []
    for bit in [*bits, None, None, None, None]:
        register = [0 if bit is None else bit ^ state[2] ^ state[3], *state]
        taps = "10011", "11011", "10101", "11111"
        rows.append(
            [sum(r for r, t in zip(register, g, strict=True) if t == "1") % 2 for g in taps]
        )
        state = register[:4]
    return np.array(rows)


@pytest.mark.parametrize(("inverse_rate", "k"), [(2, 8920), (3, 3568), (4, 1784), (6, 7136)])
def test_turbo_follows_its_definition_and_decodes(rng, inverse_rate, k):
    s, k2 = np.arange(k), k // 8
    m, i = s % 2, s // (2 * k2)
    t = (19 * i + 1) % 4
    order = (
        2 * (t + 4 * ((np.array([31, 37, 43, 47])[t] * (s // 2 - i * k2) + 21 * m) % k2) + 1)
        - m
        - 1
    )
    bits = random_bits(rng, k)
    outputs = {"a": constituent(bits.tolist()), "b": constituent(bits[order].tolist())}
    names = TURBO_OUTPUTS[inverse_rate].split()
    expected = [
        outputs[names[at % len(names)][1]][at // inverse_rate, int(names[at % len(names)][0])]
        for at in range((k + 4) * inverse_rate)
    ]
    codec = afec.Codec(f"ccsds_turbo(rate=1/{inverse_rate},k={k})")
    assert codec.encode_bits(bits).tolist() == expected
    assert frames_lost(rng, codec, k, 3.2 / inverse_rate, 20) == (0, 0)
    assert frames_lost(rng, codec, k, -1.5, 3) == (3, 3)


@pytest.mark.parametrize("station", ["dwingeloo", "harbin", "shahe", "wakayama"])
def test_the_lunar_frame_decodes(station):
    llrs = np.fromfile(reference(f"off-air/dslwp-b/{station}.f32"), np.float32)
    result = afec.Codec("ccsds_turbo(rate=1/4,k=1784)").decode_soft(llrs, 223)
    assert result.data.tobytes() == bytes.fromhex(
        reference("off-air/dslwp-b/message.hex").read_text()
    )
    assert not result.uncorrectable
    assert station != "harbin" or result.corrected == 1603


@pytest.mark.parametrize(
    ("code", "k", "published_db"),
    [("ccsds_turbo(rate=1/3,k=1784)", 1784, 0.67), ("ccsds_ldpc(rate=1/2,k=4096)", 4096, 1.2)],
)
def test_near_the_published_threshold(rng, code, k, published_db):
    """AFF3CT's reference curves lose 1 frame in 1,000 there."""
    assert frames_lost(rng, afec.Codec(code), k, published_db + 0.2, 2000)[0] <= 2


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("ccsds_ldpc", "one of 1/2, 2/3, 4/5, 7/8"),
        ("ccsds_ldpc(rate=1/2,k=2048)", "1024, 4096 or 16384"),
        ("ccsds_ldpc(rate=7/8,k=1024)", "7136 or 7154"),
        ("ccsds_turbo(rate=1/5)", "one of 1/2, 1/3, 1/4, 1/6"),
        ("ccsds_turbo(rate=1/2,k=223)", "1784, 3568, 7136 or 8920"),
    ],
)
def test_a_bad_definition_is_named(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)
