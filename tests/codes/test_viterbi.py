"""How well the Viterbi decoder decodes."""

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, bit_errors, random_bytes, run_python
from support.convolutional import NAMED, Definition, quiet_codec

# One code for each constraint length, with every kind of option among them.
CUSTOM = [
    Definition(3, (0o7, 0o5)),
    Definition(4, (0o15, 0o17), puncture="11/10"),
    Definition(5, (0o23, 0o35), invert="1/1"),
    Definition(6, (0o47, 0o53, 0o75)),
    Definition(7, (0o135, 0o62, 0o13)),  # not every polynomial taps both ends
    Definition(8, (0o247, 0o371), puncture="110/101"),
    Definition(9, (0o561, 0o753, 0o711, 0o463, 0o535, 0o733, 0o745, 0o557)),
    Definition(10, (0o1167, 0o1545)),
    Definition(11, (0o2335, 0o3661), invert="1/0"),
    Definition(12, (0o4335, 0o5723)),
    Definition(13, (0o10533, 0o17661)),
    Definition(14, (0o21675, 0o27123)),
]
DEFINITIONS = NAMED | {str(code): code for code in CUSTOM}

# Eb/N0 in dB for a BER of 1e-5, hard and soft, from liquid-dsp's manual.
MANUAL = {
    "v27": (6.44, 4.29),
    "v29": (5.79, 3.78),
    "v39": (5.41, 3.59),
    "v615": (3.81, 2.00),
    "v27p23": (6.86, 4.65),
    "v27p34": (7.33, 5.29),
    "v27p45": (7.73, 5.50),
    "v27p56": (8.35, 5.72),
    "v27p67": (8.21, 5.91),
    "v27p78": (8.38, 5.97),
    "v29p23": (6.38, 4.36),
    "v29p34": (6.72, 4.78),
    "v29p45": (7.60, 4.95),
    "v29p56": (7.69, 5.72),
    "v29p78": (7.87, 6.03),
}
# The manual lacks these, or is far off, so they are measurements of our own.
CURVES = MANUAL | {
    "v47": (5.86, 3.71),
    "ccsds_conv": MANUAL["v27"],
    "v29p67": (7.87, 5.70),
    "v29p34x": (7.01, 4.73),
    "v29p45x": (7.21, 4.98),
    "v29p56x": (7.38, 5.13),
    "v29p67x": (7.57, 5.26),
    "v29p78x": (7.86, 5.66),
}


def transmit(rng, codec, ebn0_db, rows, n):
    messages = random_bytes(rng, rows, n)
    coded = codec.encode(messages)
    esn0_db = ebn0_db + 10 * np.log10(n / coded.shape[1])
    return messages, afec.bpsk_llrs(coded, esn0_db, int(rng.integers(2**31)))


def errors(codec, llr, messages):
    return bit_errors(codec.decode_soft(llr, messages.shape[-1]).data, messages)


@pytest.mark.parametrize("code", DEFINITIONS)
def test_no_codeword_is_nearer_than_the_hard_decoders(rng, code):
    codec, definition = quiet_codec(code), DEFINITIONS[code]
    for n in (1, 2, 3, 11, 48, 49) if definition.k < 12 else (1, 5, 50):
        coded = random_bytes(rng, codec.encoded_length(n))
        result, llr = codec.decode(coded, n), antipodal(coded)
        assert definition.score(llr, result.data) == definition.best_score(llr, n)
        bits = definition.encode_bits(result.data)
        assert result.corrected == np.sum(bits != np.unpackbits(coded)[: len(bits)])


@pytest.mark.parametrize("code", ["v27", "v39", "v27p78", "v29p34x", str(CUSTOM[0])])
def test_long_noisy_messages_lose_nothing_to_an_exact_decoder(rng, code):
    """With every LLR of one size there is nothing to round, so only windows could lose."""
    codec, definition = quiet_codec(code), DEFINITIONS[code]
    (message,), (llr,) = transmit(rng, codec, 4 * codec.rate + 1.5, 1, 2400)
    llr = np.sign(llr)
    found = codec.decode_soft(llr, 2400).data
    assert bit_errors(found, message) > 0
    assert definition.score(llr, found) == definition.best_score(llr, 2400)


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("code", CURVES)
def test_one_point_of_each_curve(rng, code, soft):
    """A BER of 1e-5 is slow to measure. 1 dB lower it is 10 to 50 times that, and for the
    steep curve of v615 about 70 times."""
    codec = quiet_codec(code)
    rows, limit = (150, 1.5e-3) if code == "v615" else (2000, 6e-4)
    messages, llr = transmit(rng, codec, CURVES[code][soft] - 1, rows, 128)
    assert 0 < errors(codec, llr if soft else np.sign(llr), messages) / (8 * messages.size) < limit


@pytest.mark.parametrize("code", ["v27", "v29", "v27p78"])
def test_errors_do_not_gather_at_window_edges(rng, code):
    codec = afec.Codec(code)
    messages, llr = transmit(rng, codec, 4 * codec.rate - 1, 1000, 2400)
    wrong = codec.decode_soft(llr, 2400).data != messages
    by_byte = wrong.sum(axis=0)[20:-20].reshape(-1, 2)
    assert by_byte.mean() > 50
    assert by_byte.max() < by_byte.mean() + 4.5 * by_byte.mean() ** 0.5


def test_1e8_clean_bits_in_one_message(rng):
    codec, message = afec.Codec("v27"), random_bytes(rng, 12_500_000)
    result = codec.decode(codec.encode(message), len(message))
    assert np.array_equal(result.data, message)
    assert result.corrected == 0


@pytest.mark.parametrize("code", DEFINITIONS)
def test_saturated_llrs_do_not_overflow_the_metrics(rng, code):
    codec = quiet_codec(code)
    n = 60 if DEFINITIONS[code].k > 11 else 600
    messages = np.stack([random_bytes(rng, n), np.zeros(n, np.uint8), np.full(n, 255, np.uint8)])
    assert errors(codec, antipodal(codec.encode(messages)) * np.inf, messages) == 0


@pytest.mark.parametrize("code", [code for code in DEFINITIONS if DEFINITIONS[code].k <= 9])
def test_saturated_llrs_that_leap_between_codewords_do_not_overflow_either(rng, code):
    codec, definition, n = quiet_codec(code), DEFINITIONS[code], 150
    messages = np.stack([random_bytes(rng, n), random_bytes(rng, n), np.zeros(n, np.uint8)])
    words = antipodal(codec.encode(messages))
    choice = np.repeat(rng.integers(3, size=words.shape[1]), 29)[: words.shape[1]]
    llr = np.choose(choice, words)
    found = codec.decode_soft(llr * np.inf, n).data
    assert definition.score(llr, found) == definition.best_score(llr, n)


class TestScale:
    @pytest.fixture(params=["v27", "v39"])
    def sent(self, rng, request):
        codec = afec.Codec(request.param)
        messages, llr = transmit(rng, codec, 1.5, 100, 500)
        return codec, messages, llr, errors(codec, llr, messages)

    @pytest.mark.parametrize("scale", [1e-30, 1e-3, 1e6, 1e30])
    def test_does_not_matter(self, sent, scale):
        codec, messages, llr, usual = sent
        assert errors(codec, llr * np.float32(scale), messages) == pytest.approx(usual, rel=0.1)

    @pytest.mark.parametrize("size", [1e6, 3e38, np.inf])
    def test_is_not_set_by_a_few_huge_values(self, rng, sent, size):
        codec, messages, llr, usual = sent
        certain = antipodal(codec.encode(messages)) * np.float32(size)
        assert errors(codec, np.where(rng.random(llr.shape) < 0.03, certain, llr), messages) < usual

    def test_follows_a_slow_change_of_level(self, sent):
        codec, messages, llr, usual = sent
        level = np.logspace(-2, 2, llr.shape[1], dtype=np.float32)
        assert errors(codec, llr * level, messages) < 1.2 * usual


def test_a_deep_fade_among_strong_bits_is_an_erasure(rng):
    codec, messages = afec.Codec("v27"), random_bytes(rng, 20, 500)
    symbols = antipodal(codec.encode(messages))
    gain = np.where(np.arange(symbols.shape[1]) % 50 < 8, 0.05, 1)
    llr = gain * (gain * symbols + rng.normal(0, 0.25, symbols.shape))
    assert errors(codec, llr, messages) == 0
    assert errors(codec, np.sign(llr), messages) > 100


def test_erasures_are_not_counted_as_corrections(rng):
    codec, message = afec.Codec("v27"), random_bytes(rng, 500)
    llr = antipodal(codec.encode(message))
    llr[::6], llr[1::6], llr[8::600] = np.nan, 0, -llr[8::600]
    llr[-4:] = 1  # padding
    result = codec.decode_soft(llr, 500)
    assert np.array_equal(result.data, message)
    assert result.corrected == len(llr[8::600])


def test_every_target_finds_the_same_path_through_noise():
    """The portable target takes one step after another, so it checks the others' short cuts."""
    cases = [(str(code), 333 if code.k <= 9 else 20) for code in CUSTOM]
    cases += [(code, n) for code in ("v27", "v27p78", "v47", "v39") for n in range(40, 3000, 97)]
    cases += [("v615", 250)]
    script = f"""
import warnings, zlib, numpy as np
from gnuradio import afec
warnings.simplefilter("ignore")
rng = np.random.default_rng(7)
for code, n in {cases}:
    codec = afec.Codec(code)
    result = codec.decode_soft(rng.standard_cauchy(8 * codec.encoded_length(n)), n)
    print(zlib.crc32(result.data), result.corrected)
"""
    outputs = {
        run_python("-c", script, env={"AFEC_SIMD_TARGET": target}).stdout
        for target in afec.simd_targets()
    }
    assert [len(output.splitlines()) for output in outputs] == [len(cases)]
