"""Words that span frames: the deframer against frames made from the manual, and the framer."""

import numpy as np
import pytest

from gnuradio import afec

from support import fuzz
from support.frames import END, RELIABLE, Reception, add_noise, build_frame, frames_of
from support.slices import Word, frame_of_slices, room, sliced_frame, spread_frames

FRAME_S = 8192 / 250e3
LDPC = "16qam:long_ldpc(rate=3/5)"
TIMED = {"lifetime": 20}


def opening(**fields):
    """Tells the deframer that the stream is resent."""
    return build_frame("qpsk:none", **(fields or TIMED))


def first_frame(rung, payload, **fields):
    size = afec.describe_rung(rung).capacity + 15
    return Word(rung, payload, size, 1, **fields), build_frame(rung, payload, number=1, **fields)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "8psk", "64nuqam", "256qam"])
def test_a_word_that_failed_is_completed_by_the_parity_that_it_asked_for(rng, modulation):
    payload = rng.bytes(2000)
    word, first = first_frame(LDPC, payload, **TIMED)
    frames = [opening(), add_noise(rng, first, 6.5)]
    failed = Reception(frames)
    sequence, lacking = failed.reports[-1]["lacking"]
    # 16-QAM's bits have 2.28 bits a symbol of information at 6.5 dB, and the word has 2.4.
    assert (failed.data, sequence) == (b"", 1)
    assert lacking == pytest.approx(word.size * (1.14 - 2.28 / 2.4) / 1.1, rel=0.2)

    for share, data in (0.15, b""), (1.15, payload):
        more = frame_of_slices(
            modulation, 2, [(word, word.first.size, int(share * lacking))], **TIMED
        )
        received = Reception([*frames, add_noise(rng, more, 35)])
        assert (received.data, received.counts.words_recovered) == (data, bool(data))


@pytest.mark.parametrize(("code", "esn0_db"), [("h74", 5), ("g2412", 2.5), ("secded7264", 6.5)])
def test_a_block_code_gains_by_adding_the_llrs_of_a_repeat(rng, code, esn0_db):
    payload = rng.bytes(400)
    word = Word(f"qpsk:{code}", payload, afec.Codec(code).longest_message(room("qpsk")), 1, **TIMED)
    first = frame_of_slices("qpsk", 1, [], word, **TIMED)
    again = frame_of_slices("qpsk", 2, [(word, 0, word.first.size)], **TIMED)

    def arrivals(*frames):
        noisy = ([add_noise(rng, frame, esn0_db) for frame in frames] for _ in range(10))
        return sum(Reception(each).data == payload for each in noisy)

    assert arrivals(first) <= 3
    assert arrivals(first, again) >= 9


def test_a_word_may_begin_in_one_frame_and_end_in_the_next(rng):
    payload = rng.bytes(2700)
    word = Word("qpsk:long_ldpc(rate=1/2)", payload, 2717, 1, **TIMED)
    frames = [frame_of_slices("qpsk", 1, [], word, **TIMED)]
    frames.append(frame_of_slices("256qam", 2, [(word, room("qpsk"), 4300)], **TIMED))
    assert Reception(add_noise(rng, np.array(frames), 30)).data == payload


@pytest.mark.parametrize(("code", "lost"), [("long_ldpc(rate=1/3)", [2, 3, 9]), ("g2412", [5])])
def test_spread_words_survive_frames_that_are_lost(rng, code, lost):
    size, fields = afec.Codec(code).longest_message(room("qpsk")), {"lifetime": 0x8000 | 23}
    data, n = rng.bytes(8 * (size - 17)), size - 17
    words = [
        Word(f"qpsk:{code}", data[i * n :][:n], size, i, offset=i * n, **fields) for i in range(8)
    ]
    frames = add_noise(rng, np.array(list(spread_frames("qpsk", words, 23, **fields))), 12)
    frames[lost] = 0
    assert Reception(frames).data == data


def test_a_gap_is_given_up_when_its_lifetime_has_passed():
    frames = [
        opening(lifetime=5),
        build_frame("qpsk:none", b"late", offset=3, number=1, lifetime=5),
    ]
    frames += [np.zeros(8192, "c8")] * 6
    reports = Reception(frames).reports[2:]
    assert [report["missing"][0] for report in reports] == [0] * 5 + [7] * 2
    assert reports[0]["latency_s"] == pytest.approx(5 * FRAME_S)


def test_a_word_that_was_given_another_words_slices_is_forgotten(rng):
    word, first = first_frame(LDPC, rng.bytes(2000), flags=RELIABLE)
    other = Word(LDPC, rng.bytes(2000), word.size, 1, flags=RELIABLE)
    wrong = frame_of_slices("256qam", 2, [(other, word.first.size, 6000)], flags=RELIABLE)
    received = Reception([opening(flags=RELIABLE), add_noise(rng, first, 6.5), wrong])
    assert (received.data, "lacking" in received.reports[-1]) == (b"", False)


def test_a_word_whose_header_was_misread_is_soon_forgotten(rng):
    word = Word(LDPC, rng.bytes(2000), afec.describe_rung(LDPC).capacity + 15, 1, flags=RELIABLE)
    frames = [opening(flags=RELIABLE), add_noise(rng, build_frame("16qam:v27", number=1), 4)]
    frames += [
        frame_of_slices("qpsk", n, [(word, 90 * n, 90)], flags=RELIABLE) for n in range(2, 8)
    ]
    kept = ["lacking" in report for report in Reception(frames).reports[2:]]
    assert kept == [True] * 4 + [False] * 3


def test_a_lane_is_used_though_its_map_has_failed(rng):
    size, fields = (
        afec.Codec("long_ldpc(rate=1/2)").longest_message(room("qpsk")),
        {"lifetime": 0x8006},
    )
    data, n = rng.bytes(8 * (size - 17)), size - 17
    rung = "qpsk:long_ldpc(rate=1/2)"
    words = [Word(rung, data[i * n :][:n], size, i, offset=i * n, **fields) for i in range(8)]
    frames = np.array(list(spread_frames("qpsk", words, 7, **fields)))
    frames[3:8] = list(spread_frames("qpsk", words, 7, damaged=True, **fields))[3:8]
    received = Reception(add_noise(rng, frames, 12))
    assert (received.data, received.counts.frames_failed) == (data, 5)


def test_only_so_many_words_are_kept(rng):
    weak = build_frame("qpsk:long_ldpc(rate=1/2)", symbols=1024, flags=RELIABLE)
    frames = [build_frame("qpsk:none", symbols=1024, flags=RELIABLE)]
    frames += [add_noise(rng, weak, -1) for _ in range(400)]
    lacking = Reception(frames, frame_symbols=1024).reports[-1]["lacking"]
    assert list(lacking[::2]) == list(range(1, 257))


def test_any_map_is_survived_and_delivers_no_wrong_byte():
    rungs = ["qpsk:h74", "qpsk:long_ldpc(rate=1/2)", "bpsk:none", "qpsk:turbo12", "256qam:v615"]
    words = [Word(rung, b"right", 40 + 9 * i, 0, lifetime=9) for i, rung in enumerate(rungs)]

    def case(random):
        def number():
            return random.choice([0, 1, 2, 3, 40, 255, 256, 4000, 65535, random.getrandbits(60)])

        def frame(n):
            word = random.choice(words)
            header = random.choice([word.header, word.header, random.getrandbits(16)])
            size = random.choice([word.size, word.size, number() % 2**16])
            offset = header << 32 | size << 16 | random.choice([0, 0, number() % 2**16])
            entries = [
                random.choice([number(), header]) for _ in range(random.choice([0, 3, 3, 4]))
            ]
            fields = {
                "number": random.choice([n, n, number() % 2**16]),
                "stream": random.random() < 0.1,
            }
            fields |= {"lifetime": number() % 2**16, "flags": random.choice([0, RELIABLE, END])}
            rest = word.bytes(0, room("qpsk", 10, 0, 2048))
            symbols = sliced_frame("qpsk", offset, entries, rest, 10, 0, 2048, **fields)
            return symbols if random.random() < 0.9 else symbols * np.nan

        data = Reception([frame(n) for n in range(8)], frame_symbols=2048).data
        assert data.replace(b"right", b"") == b""
        return bool(data)

    fuzz.run(case, 60)


def test_the_framer_sends_the_parity_that_a_receipt_asks_for(rng):
    data = rng.bytes(20_000)
    size = afec.describe_rung(LDPC).capacity - 2
    receipt = {"stream": 0, "sequence": 1, "missing": np.array([size, 2.0**48]), "rung": LDPC}
    receipt |= {"lacking": np.array([1.0, 400]), "time_s": 3 * FRAME_S, "until_s": 5 * FRAME_S}
    decisions = [
        {"rung": LDPC, "time_s": 0.0, "until_s": 3 * FRAME_S},
        receipt,
        {"rung": LDPC, "time_s": 5 * FRAME_S, "until_s": 9.0},
    ]
    frames = frames_of(data, LDPC, decisions, lockstep=True, latency_s=1)
    statuses = [afec.FrameCodec().decode(frame).status for frame in frames[:5]]
    assert statuses == ["intact"] * 3 + ["sliced", "intact"]
    np.testing.assert_allclose(frames[0], build_frame(LDPC, data[:size], lifetime=30), atol=1e-6)

    frames[1] = add_noise(rng, frames[1], 6.5)
    received = Reception(frames)
    assert (received.data, received.counts.words_recovered) == (data, 1)


@pytest.mark.parametrize(
    "rung", ["qpsk:long_ldpc(rate=1/2)", "16qam:turbo12", "bpsk:g2412", "8psk:v27"]
)
@pytest.mark.parametrize("length", [0, 1, 30_000])
def test_with_a_latency_and_no_decisions_the_framer_spreads(rng, rung, length):
    data = rng.bytes(length)
    frames = add_noise(rng, frames_of(data, rung, latency_s=1), 25)
    frames[len(frames) // 2] = 0
    received = Reception(frames)
    assert (received.data, received.counts.stream_ended) == (data, True)
    assert (received.counts.frames_stray, received.link_sink.statistics().frames_lost) == (0, 0)


@pytest.mark.parametrize("lifetime", range(4, 14))
def test_a_word_survives_the_loss_of_any_one_of_its_lanes(rng, lifetime):
    data = rng.bytes(40_000)
    frames = frames_of(data, "16qam:long_ldpc(rate=1/3)", latency_s=(lifetime + 0.5) * FRAME_S)
    frames[15] = 0
    assert Reception(add_noise(rng, frames, 20)).data == data


def test_frames_too_short_for_a_map_go_plain(rng):
    data = rng.bytes(500)
    frames = frames_of(data, "bpsk:none", frame_symbols=1024, latency_s=1)
    assert Reception(frames, frame_symbols=1024).data == data


@pytest.mark.parametrize("latency_s", [-1, np.nan, 1e9])
def test_an_impossible_latency_is_refused(latency_s):
    with pytest.raises(ValueError, match="latency_s must be from 0"):
        afec.framer(latency_s=latency_s)


@pytest.mark.parametrize(
    "news", [{"lacking": [1.0]}, {"lacking": [1.0, 1e9]}, {"yields": [np.nan]}, {"latency_s": -1.0}]
)
def test_a_malformed_part_of_a_decision_changes_nothing(news):
    news = {key: np.array(v) if isinstance(v, list) else v for key, v in news.items()}
    decision = {"rung": "bpsk:none", "stream": 0, "sequence": 0, "missing": np.array([0, 9.0])}
    assert (
        Reception(frames_of(b"abc", decisions=[decision | news])).reports[1]["rung"] == "qpsk:none"
    )
