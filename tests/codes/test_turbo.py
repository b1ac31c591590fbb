import subprocess
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, awgn_llrs, bit_errors, compile_native, random_bytes, reference

RATES = {
    "turbo14": 1 / 4,
    "turbo13": 1 / 3,
    "turbo12": 1 / 2,
    "turbo23": 2 / 3,
    "turbo34": 3 / 4,
    "turbo78": 7 / 8,
}
LTE_SIZES = [*range(40, 512, 8), *range(512, 1024, 16), *range(1024, 2048, 32)]
LTE_SIZES += range(2048, 6145, 64)


@pytest.fixture(scope="module")
def itpp_encode(tmp_path_factory):
    program = tmp_path_factory.mktemp("itpp") / "encode"
    source = Path(__file__).with_name("itpp_turbo.cc")
    compile_native(source, program, "-litpp")

    def encode(messages):
        lines = "".join("".join(map(str, np.unpackbits(m))) + "\n" for m in messages)
        done = subprocess.run(
            program, input=lines.encode(), capture_output=True, check=True, timeout=100
        )
        return [np.frombuffer(line, np.uint8) - ord("0") for line in done.stdout.split()]

    return encode


def shift_register(bits):
    """One encoder, from its polynomials: both parities, and the tail."""
    d1 = d2 = d3 = 0
    parity, extra, tail = [], [], []
    for bit in bits:
        d0 = bit ^ d2 ^ d3
        parity.append(d0 ^ d1 ^ d3)
        extra.append(d0 ^ d1 ^ d2 ^ d3)
        d1, d2, d3 = d0, d1, d2
    for _ in range(3):
        tail += [d2 ^ d3, d1 ^ d3]
        d1, d2, d3 = 0, d1, d2
    return parity, extra, tail


def frames_lost(rng, code, n, ebn0_db, frames, hard=False):
    codec = afec.Codec(code)
    messages = random_bytes(rng, frames, n)
    llrs = awgn_llrs(rng, codec.encode(messages), n, ebn0_db)
    result = codec.decode(np.packbits(llrs > 0, axis=1), n) if hard else codec.decode_soft(llrs, n)
    return (result.data != messages).any(axis=1).sum()


def test_turbo13_agrees_with_itpp_at_every_size(rng, itpp_encode):
    codec = afec.Codec("turbo13")
    messages = [random_bytes(rng, size // 8) for size in LTE_SIZES]
    for message, expected in zip(messages, itpp_encode(messages), strict=True):
        assert np.array_equal(codec.encode(message), np.packbits(expected)), len(message)


def test_the_interleavers_are_those_of_the_standard(rng):
    codec = afec.Codec("turbo13")
    table = np.loadtxt(reference("lte_qpp.csv"), int, delimiter=",", skiprows=1)
    assert list(table[:, 0]) == LTE_SIZES
    for size, f1, f2 in table:
        message, i = random_bytes(rng, size // 8), np.arange(size)
        parity, _, _ = shift_register(np.unpackbits(message)[(f1 * i + f2 * i * i) % size].tolist())
        assert np.unpackbits(codec.encode(message))[2 : 3 * size : 3].tolist() == parity


# The patterns as docs/reference/turbo-codes.md gives them, and the interleaver for 221 bytes.
@pytest.mark.parametrize(
    ("code", "dropped", "first", "second", "interleaver"),
    [
        ("turbo14", (0, 1), (1, 0), (1, 0), (1792, 29, 112)),
        ("turbo13", (0, 1), (1, 0), (1, 0), (1792, 29, 112)),
        ("turbo12", (0, 1), (2, 0), (2, 1), (1792, 29, 112)),
        ("turbo23", (1, 12), (3, 0), (4, 2), (1824, 29, 114)),
        ("turbo34", (7, 60), (4, 0), (5, 2), (1824, 29, 114)),
        ("turbo78", (5, 63), (9, 0), (9, 2), (1824, 29, 114)),
    ],
)
def test_the_wire_format_is_as_documented(rng, code, dropped, first, second, interleaver):
    message = random_bytes(rng, 221)
    size, f1, f2 = interleaver
    fillers = size - 8 * len(message)
    bits = [0] * fillers + np.unpackbits(message).tolist()
    parity1, extra1, tail1 = shift_register(bits)
    parity2, extra2, tail2 = shift_register(bits[(f1 + f2 * i) * i % size] for i in range(size))
    unsent = {j * dropped[1] // dropped[0] for j in range(size)} if dropped[0] else set()

    expected = []
    for i in range(size):
        candidates = [
            (bits[i], i >= fillers and i not in unsent),
            (parity1[i], i >= fillers and i % first[0] == first[1]),
            (parity2[i], i % second[0] == second[1]),
            (extra1[i], code == "turbo14" and i >= fillers and i % 2 == 0),
            (extra2[i], code == "turbo14" and i % 2 == 1),
        ]
        expected += [bit for bit, is_sent in candidates if is_sent]
    expected = np.packbits(expected + tail1 + tail2)
    assert np.array_equal(afec.Codec(code).encode(message), expected)


@pytest.mark.parametrize("code", RATES)
def test_a_long_message_is_cut_into_equal_blocks(rng, code):
    codec = afec.Codec(code)
    message = random_bytes(rng, 1601)
    blocks = [codec.encode(part) for part in np.split(message, [534, 1068])]
    assert np.array_equal(codec.encode(message), np.concatenate(blocks))
    assert codec.rate == pytest.approx(RATES[code], rel=0.003)


@pytest.mark.parametrize("code", RATES)
def test_a_longer_message_has_a_longer_encoding(code):
    codec = afec.Codec(code)
    lengths = {*range(2400), *(768 * blocks + more for blocks in range(1000) for more in (0, 1))}
    assert (np.diff([codec.encoded_length(n) for n in sorted(lengths)]) > 0).all()


@pytest.mark.parametrize(
    ("code", "n", "ebn0_db"),
    [("turbo13(iterations=6,early_stop=0)", 768, 0.8), ("turbo12(iterations=8)", 256, 1.7)],
)
def test_reaches_a_ber_of_one_in_100000(rng, code, n, ebn0_db):
    codec = afec.Codec(code)
    messages = random_bytes(rng, 500_000 // n, n)
    result = codec.decode_soft(awgn_llrs(rng, codec.encode(messages), n, ebn0_db), n)
    assert bit_errors(result.data, messages) < 1e-5 * 8 * messages.size


# Each point loses about one frame in 50, so the test fails if a curve moves by 0.1 to 0.3 dB.
@pytest.mark.parametrize(
    ("code", "soft_db", "hard_db"),
    [
        ("turbo14", 0.3, 2.1),
        ("turbo13", 0.5, 2.3),
        ("turbo12", 1.05, 2.8),
        ("turbo23", 1.85, 3.5),
        ("turbo34", 2.5, 4.05),
        ("turbo78", 3.8, 5.45),
    ],
)
def test_holds_its_place_on_the_curve(rng, code, soft_db, hard_db):
    n = afec.Codec(code).longest_message(945)
    assert frames_lost(rng, code, n, soft_db, 300) < 18
    assert frames_lost(rng, code, n, hard_db, 300, hard=True) < 18


@pytest.mark.parametrize("code", ["turbo13", "turbo78"])
def test_errors_do_not_gather_at_the_edges_of_windows(rng, code):
    codec = afec.Codec(f"{code}(iterations=1)")
    messages = random_bytes(rng, 300, 768)
    llrs = awgn_llrs(rng, codec.encode(messages), 768, {"turbo13": 1, "turbo78": 3.5}[code])
    errors = np.unpackbits(codec.decode_soft(llrs, 768).data ^ messages, axis=1).sum(axis=0)
    i = np.arange(6144)
    for order in i, (263 * i + 480 * i * i) % 6144:
        by_step = errors[order].reshape(32, 192).mean(axis=0)
        assert np.roll(by_step, 6)[:12].mean() < 1.15 * by_step.mean()


def test_counts_the_overruled_bits_and_the_lost_blocks(rng):
    codec = afec.Codec("turbo12")
    message = random_bytes(rng, 1536)
    sent = codec.encode(message)
    llrs = awgn_llrs(rng, sent, 1536, 2.5)
    llrs[::50] = 0
    wrong = (llrs * antipodal(sent) < 0).reshape(2, -1)[:, :-4]  # each block ends in padding
    result = codec.decode_soft(llrs, 1536)
    assert np.array_equal(result.data, message)
    assert (result.corrected, result.uncorrectable) == (wrong.sum(), 0)

    llrs[: len(llrs) // 2] = rng.standard_normal(len(llrs) // 2)
    result = codec.decode_soft(llrs, 1536)
    assert np.array_equal(result.data[768:], message[768:])
    assert result.uncorrectable == 1


def test_iterations_help_and_stopping_early_costs_nothing():
    def lost(options):
        return frames_lost(np.random.default_rng(13), f"turbo13({options})", 128, 0.9, 300)

    assert lost("iterations=2") > lost("iterations=4") > lost("iterations=16")
    assert lost("iterations=16") == lost("early_stop=0")


def test_decoder_options_change_the_name_and_not_the_bytes():
    codec = afec.Codec("Turbo34(early_stop=0, iterations=6)")
    assert codec.name == "turbo34(iterations=6,early_stop=0)"
    assert np.array_equal(codec.encode(b"same"), afec.Codec("turbo34").encode(b"same"))
    assert afec.Codec("turbo34(early_stop=1)").name == "turbo34"
    assert not codec.exact_counts


@pytest.mark.parametrize("option", ["iterations=0", "iterations=101", "early_stop=2", "window=8"])
def test_impossible_options_are_refused(option):
    with pytest.raises(ValueError, match=option.split("=")[0]):
        afec.Codec(f"turbo13({option})")
