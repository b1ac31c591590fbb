"""How well the LDPC codes decode."""

import csv
from fractions import Fraction

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, awgn_llrs, random_bytes, reference
from support.ldpc import long_block


def lost(decoded, messages):
    return int((decoded != messages).any(axis=1).sum())


def frames_lost(rng, code, n, ebn0_db, frames, receive=lambda llrs: llrs):
    codec, count = afec.Codec(code), 0
    for batch in np.array_split(range(frames), 1 + frames * n // 200_000):
        messages = random_bytes(rng, len(batch), n)
        llrs = receive(awgn_llrs(rng, codec.encode(messages), n, ebn0_db))
        count += lost(codec.decode_soft(llrs, n).data, messages)
    return count


def qam256_llrs(rng, coded, n, ebn0_db):
    """Exact LLRs of one axis of Gray-coded 256-QAM, with the bits shuffled."""
    order = rng.permutation(8 * coded.shape[1])
    labels = np.unpackbits(coded, axis=1)[:, order].reshape(len(coded), -1, 4) @ [8, 4, 2, 1]
    index = np.arange(16)
    levels = (2 * index - 15)[np.argsort(index ^ index >> 1)]
    n0 = np.mean(levels**2) / (4 * n / coded.shape[1] * 10 ** (ebn0_db / 10))
    received = levels[labels] + np.sqrt(n0 / 2) * rng.standard_normal(labels.shape)
    likelihoods = np.exp(-((received[..., None] - levels) ** 2) / n0) + 1e-300
    ones = index[:, None] >> [3, 2, 1, 0] & 1
    llrs = np.log(likelihoods @ ones) - np.log(likelihoods @ (1 - ones))
    return llrs.reshape(len(coded), -1)[:, np.argsort(order)].astype(np.float32)


@pytest.mark.parametrize(
    ("rate", "n", "channel", "ebn0_db"),
    [
        ("1/8", 100, awgn_llrs, -0.6),
        ("1/2", 250, awgn_llrs, 0.6),
        ("15/16", 450, awgn_llrs, 4.3),
        ("3/4", 300, qam256_llrs, 12.1),
    ],
)
def test_it_is_within_a_twentieth_of_a_db_of_floating_point(rng, rate, n, channel, ebn0_db):
    codec, messages = afec.Codec(f"long_ldpc(rate={rate})"), random_bytes(rng, 120, n)

    def received(db):  # with the same noise each time
        return channel(np.random.default_rng(8), codec.encode(messages), n, db)

    theirs = lost(long_block(Fraction(rate), 8 * n).sum_product(received(ebn0_db), 50), messages)
    assert 15 < theirs < 100
    assert lost(codec.decode_soft(received(ebn0_db + 0.05), n).data, messages) <= theirs


def test_ten_iterations_follow_the_published_sum_product_curve(rng):
    with reference("published_frame_loss.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "N12288_K6144_hlayered_SPA" in row["file"]]
    assert len(rows) > 3
    for row in rows[:3]:
        code = "nr_ldpc(rate=1/2,iterations=10)"
        assert frames_lost(rng, code, 768, float(row["ebn0_db"]), 300) < 300 * float(row["fer"])


def test_the_half_rate_block_loses_under_one_frame_in_a_thousand_at_1_4_db(rng):
    assert frames_lost(rng, "nr_ldpc(rate=1/2)", 768, 1.4, 4000) == 0


@pytest.mark.parametrize(("rate", "ebn0_db"), [("1/4", -0.35), ("1/2", 0.6), ("5/6", 2.7)])
def test_one_long_codeword_decodes_where_standard_blocks_fail(rng, rate, ebn0_db):
    assert frames_lost(rng, f"long_ldpc(rate={rate})", 7500, ebn0_db, 20) <= 2
    assert frames_lost(rng, f"nr_ldpc(rate={rate})", 7500, ebn0_db, 20) >= 10


@pytest.mark.parametrize(("rate", "ebn0_db"), [("1/5", 0.3), ("1/2", 1.5), ("9/10", 4.5)])
def test_saturation_leaves_no_errors_in_the_longest_codewords(rng, rate, ebn0_db):
    assert frames_lost(rng, f"long_ldpc(rate={rate})", 65536, ebn0_db, 12) == 0


@pytest.mark.parametrize("scale", [1e-3, 0.5, 3, 1e6])
@pytest.mark.parametrize(("rate", "ebn0_db"), [("1/8", -0.2), ("15/16", 4.7)])
def test_llrs_of_any_scale_decode_near_the_threshold(rng, rate, ebn0_db, scale):
    code = f"long_ldpc(rate={rate})"
    assert frames_lost(rng, code, 1000, ebn0_db, 40, lambda llrs: llrs * np.float32(scale)) <= 1


def test_weak_llrs_still_count_beside_very_strong_ones(rng):
    """The strong ones alone claim enough information, but do not decode."""
    codec, messages = afec.Codec("nr_ldpc(rate=1/2)"), random_bytes(rng, 10, 1000)
    coded = codec.encode(messages)
    llrs = awgn_llrs(rng, coded, 1000, 0.5)
    llrs[:, 6500:] = 300 * antipodal(coded)[:, 6500:]
    assert lost(codec.decode_soft(llrs, 1000).data, messages) == 0
    llrs[:, :6500] = 0
    assert lost(codec.decode_soft(llrs, 1000).data, messages) == 10


def test_hard_decisions_cost_under_2_db_and_each_wrong_one_is_counted(rng):
    codec, messages = afec.Codec("nr_ldpc(rate=1/2)"), random_bytes(rng, 30, 1056)
    coded = codec.encode(messages)
    hard = np.packbits(awgn_llrs(rng, coded, 1056, 2.7) > 0, axis=1)
    result = codec.decode(hard, 1056)
    assert lost(result.data, messages) == 0
    assert np.array_equal(result.corrected, np.unpackbits(hard ^ coded, axis=1).sum(axis=1))
    assert not result.uncorrectable.any()


@pytest.mark.parametrize(("rate", "ebn0_db"), [("1/4", 0.1), ("1/2", 1.0), ("8/9", 3.9)])
def test_the_shortcuts_lose_no_frame_that_plain_sum_product_decodes(rng, rate, ebn0_db):
    """These LLRs claim a margin that they lack, so min-sum is tried and often fails."""
    code, messages = f"long_ldpc(rate={rate}", random_bytes(rng, 60, 300)
    llrs = 1.3 * awgn_llrs(rng, afec.Codec(f"{code})").encode(messages), 300, ebn0_db)
    usual, plain = (
        (afec.Codec(f"{code}{options})").decode_soft(llrs, 300).data == messages).all(axis=1)
        for options in ("", ",early_stop=0,iterations=30")
    )
    assert plain.sum() > 30
    assert usual[plain].all()


def test_it_gives_up_early_on_a_long_block_just_under_the_threshold(rng):
    """Too few checks fail for it to pass as noise, but their number stops falling."""
    code = "long_ldpc(rate=8/9"
    llrs = awgn_llrs(rng, afec.Codec(f"{code})").encode(random_bytes(rng, 8, 6000)), 6000, 3.1)
    usual, limited, unstopped = (
        afec.Codec(f"{code}{options})").decode_soft(llrs, 6000).data
        for options in ("", ",iterations=45", ",early_stop=0")
    )
    assert lost(usual, limited) <= 1
    assert lost(unstopped, limited) == 8


def test_each_block_that_fails_is_reported(rng):
    codec, message = afec.Codec("nr_ldpc(rate=1/2)"), random_bytes(rng, 3000)
    llrs = awgn_llrs(rng, codec.encode(message), 3000, 3).reshape(3, -1)
    llrs[0], llrs[2] = 0, rng.standard_normal(llrs.shape[1])
    result = codec.decode_soft(llrs.ravel(), 3000)
    assert result.uncorrectable == 2
    assert np.array_equal(result.data[1000:2000], message[1000:2000])


@pytest.mark.parametrize(("rate", "limit"), [("1/8", 30), ("1/2", 12), ("7/8", 6)])
def test_it_gives_up_on_most_noise_long_before_the_limit(rng, rate, limit):
    """A block that stops before a low limit comes out as it does with the usual one."""
    code = f"long_ldpc(rate={rate}"
    noise = awgn_llrs(rng, afec.Codec(f"{code})").encode(random_bytes(rng, 40, 1000)), 1000, -20)
    usual, limited, unstopped = (
        afec.Codec(f"{code}{options})").decode_soft(noise, 1000).data
        for options in ("", f",iterations={limit}", ",early_stop=0")
    )
    assert lost(usual, limited) < 20 < lost(unstopped, limited)
