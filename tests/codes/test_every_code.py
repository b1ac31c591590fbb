"""What must hold for every code."""

import functools
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnuradio import afec

from support import antipodal, bit_errors, every_code, random_bytes, run_python
from support.every_code import CODES, longest, make

each_code = pytest.mark.parametrize("code", CODES)
few = settings(max_examples=8)
seeds = st.integers(0, 2**32)


def outcome(result):
    counts = np.asarray([result.corrected, result.uncorrectable])
    return result.data.tolist(), *counts.tolist()


def noisy(rng, coded, sigma):
    return antipodal(coded) + sigma * rng.standard_normal(antipodal(coded).shape, np.float32)


@pytest.mark.parametrize("code", afec.codes())
def test_counts_are_exact_unless_they_come_from_re_encoding(code):
    re_encodes = code.startswith(("v", "turbo", "ccsds_conv"))
    assert make(code).exact_counts != re_encodes


def assert_round_trip(codec, message):
    coded = codec.encode(message)
    n = len(message)
    assert len(coded) == codec.encoded_length(n)
    for result in codec.decode(coded, n), codec.decode_soft(antipodal(coded), n):
        assert result.data.tobytes() == bytes(message), n
        assert (result.corrected, result.uncorrectable) == (0, 0), n


@each_code
def test_every_short_length_round_trips_with_nothing_corrected(rng, code):
    codec = make(code)
    for n in range(longest(code, 260) + 1):
        assert_round_trip(codec, random_bytes(rng, n))


@each_code
@few
@given(pattern=st.binary(min_size=1, max_size=40), n=st.integers(1, 5000))
def test_any_message_round_trips(code, pattern, n):
    assert_round_trip(make(code), np.resize(np.frombuffer(pattern, np.uint8), longest(code, n)))


@each_code
def test_metrics_survive_a_long_clean_message(rng, code):
    assert_round_trip(make(code), random_bytes(rng, 1000 if code == "v615" else 70_001))


@each_code
def test_empty_input_gives_empty_output(code):
    codec = make(code)
    assert codec.encoded_length(0) == 0
    assert codec.encode(b"").shape == (0,)
    assert outcome(codec.decode(b"", 0)) == outcome(codec.decode_soft([], 0)) == ([], 0, 0)
    no_rows = codec.encode(np.empty((0, 5), np.uint8))
    assert codec.decode(no_rows, 5).data.shape == (0, 5)


@each_code
@few
@given(start=st.integers(0, 2**26))
def test_the_encoded_length_never_falls(code, start):
    codec = make(code)
    lengths = [codec.encoded_length(n) for n in [*range(start, start + 800)]]
    assert lengths == sorted(lengths)
    fits = codec.longest_message(lengths[0]) if lengths[-1] < 2**28 else None
    assert fits is None or codec.encoded_length(fits) == lengths[0] < codec.encoded_length(fits + 1)


@each_code
def test_the_name_and_the_rate_describe_the_code(code):
    codec = make(code)
    assert make(codec.name.upper()).name == codec.name
    assert 10**7 / codec.encoded_length(10**7) == pytest.approx(codec.rate, rel=0.002)


@each_code
@few
@given(seed=seeds, exponent=st.floats(-3, 6), n=st.integers(1, 300))
def test_clean_llrs_of_any_size_decode(code, seed, exponent, n):
    codec, n = make(code), longest(code, n)
    message = random_bytes(np.random.default_rng(seed), n)
    for size in 10**exponent, np.inf:
        llrs = antipodal(codec.encode(message)) * np.float32(size)
        assert outcome(codec.decode_soft(llrs, n)) == (message.tolist(), 0, 0)


def near_threshold(rng, code):
    """Messages, their encodings, and LLRs just noisy enough to leave 50 wrong bits."""
    codec, n = make(code), longest(code, 200)
    messages = random_bytes(rng, 4 if code == "v615" else 20, n)
    coded = codec.encode(messages)
    symbols = antipodal(coded)
    noise = rng.standard_normal(symbols.shape, np.float32)
    clean, lost = 0.2, 3.0
    for _ in range(7):
        sigma = np.sqrt(clean * lost)
        errors = bit_errors(codec.decode_soft(symbols + sigma * noise, n).data, messages)
        clean, lost = (sigma, lost) if errors < 50 else (clean, sigma)
    return messages, symbols, noise * np.float32(clean)


@each_code
def test_neither_the_scale_nor_a_few_huge_llrs_cost_accuracy(rng, code):
    """No change to the LLRs may do as much harm as 0.7 dB more noise."""
    codec = make(code)
    messages, symbols, noise = near_threshold(rng, code)

    def errors(llrs):
        return bit_errors(codec.decode_soft(llrs, messages.shape[1]).data, messages)

    limit = errors(symbols + 1.085 * noise)
    for scale in 1e-3, 1, 1e6:
        llrs = (symbols + noise) * np.float32(scale)
        assert errors(llrs) < limit, scale
        sure = rng.random(llrs.shape) < 0.01
        for size in 1e6 * scale, 3e38, np.inf:
            assert errors(np.where(sure, symbols * np.float32(size), llrs)) < limit, (scale, size)


@each_code
@few
@given(seed=seeds, share=st.sampled_from([0.001, 0.05, 0.5, 1]), n=st.integers(1, 300))
def test_nan_is_an_erasure(code, seed, share, n):
    codec, n, rng = make(code), longest(code, n), np.random.default_rng(seed)
    llrs = noisy(rng, codec.encode(random_bytes(rng, n)), 0.4)
    erased = rng.random(llrs.shape) < share
    as_zero, as_nan, as_negative_nan = (
        outcome(codec.decode_soft(np.where(erased, np.float32(value), llrs), n))
        for value in (0, np.nan, -np.nan)
    )
    assert as_zero == as_nan == as_negative_nan


@pytest.mark.parametrize("code", [code for code in CODES if code != "none"])
def test_an_erased_bit_is_filled_in(rng, code):
    codec = make(code)
    messages = random_bytes(rng, 10, 12)
    llrs = antipodal(codec.encode(messages))
    llrs[range(10), rng.integers(llrs.shape[1], size=10)] = np.nan
    assert np.array_equal(codec.decode_soft(llrs, 12).data, messages)


@each_code
@few
@given(seed=seeds, rows=st.integers(1, 4), n=st.integers(1, 300))
def test_a_batch_equals_single_calls_on_fresh_codecs(code, seed, rows, n):
    codec, n, rng = make(code), longest(code, n), np.random.default_rng(seed)
    codec.decode_soft(rng.standard_normal(8 * codec.encoded_length(n + 9)), n + 9)  # leaves traces
    messages = random_bytes(rng, rows, n)
    coded = codec.encode(messages)
    llrs = noisy(rng, coded, 0.7)
    hard = np.packbits(llrs > 0, axis=1)
    singles = [make(code) for _ in range(rows)]
    assert coded.tolist() == [c.encode(m).tolist() for c, m in zip(singles, messages, strict=True)]
    for decode, received in (afec.Codec.decode, hard), (afec.Codec.decode_soft, llrs):
        alone = [outcome(decode(c, row, n)) for c, row in zip(singles, received, strict=True)]
        assert list(zip(*outcome(decode(codec, received, n)), strict=True)) == alone


@each_code
def test_threads_may_share_a_codec(rng, code):
    codec = make(code)
    lengths = [longest(code, n) for n in rng.integers(1, 1000, 12)]
    jobs = [(noisy(rng, codec.encode(random_bytes(rng, 2, n)), 0.6), n) for n in lengths]

    def work(job):
        return outcome(codec.decode_soft(*job))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, jobs)) == list(map(work, jobs))


@pytest.mark.parametrize("method", ["encode", "decode", "decode_soft"])
def test_calls_release_the_gil(method):
    """With switching turned off, another thread can run only while a call lets it."""
    codec = afec.Codec("v29")
    message = bytes(20_000)
    coded = codec.encode(message)
    arguments = {
        "encode": (message,),
        "decode": (coded, len(message)),
        "decode_soft": (antipodal(coded), len(message)),
    }[method]
    go, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait(60) and ran.set())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(20_000):
            getattr(codec, method)(*arguments)
            if ran.is_set():
                break
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


@functools.cache
def digests_here():
    return {code: every_code.digest(code) for code in CODES}


@pytest.mark.parametrize("target", [t for t in afec.simd_targets() if t != afec.simd_target()])
def test_every_target_gives_the_same_bytes_and_counts(target):
    done = run_python("-P", every_code.__file__, env={"AFEC_SIMD_TARGET": target})
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)[target] == digests_here()
