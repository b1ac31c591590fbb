"""Single frames against their specification, and the Es/N0 estimate."""

import zlib
from fractions import Fraction

import numpy as np
import pytest

from gnuradio import afec

from support.frames import add_noise, build_frame, documented_code_ids, header_of

pytestmark = pytest.mark.filterwarnings("ignore:.*catastrophic")


@pytest.mark.parametrize("code", afec.codes())
def test_every_code_is_a_rung_as_specified(rng, code):
    assert code in documented_code_ids()
    frames = afec.FrameCodec(4096)
    for rung in (f"bpsk:{code}", f"qpsk:{code}"):
        payload = rng.bytes(frames.capacity(rung) - 1)
        expected = build_frame(rung, payload, symbols=4096, offset=2**40 + 5, number=65535)
        np.testing.assert_allclose(frames.encode(rung, payload, 2**40 + 5, 65535), expected, 1e-6)

        frame = afec.FrameCodec(4096).decode(expected)
        assert (frame.status, frame.rung, frame.payload) == ("intact", rung, payload)
        assert (frame.offset, frame.sequence, frame.corrected) == (2**40 + 5, 65535, 0)


@pytest.mark.parametrize("modulation", afec.modulations()[2:])
def test_every_code_is_a_rung_on_every_denser_modulation(rng, modulation):
    sender, receiver = afec.FrameCodec(2048), afec.FrameCodec(2048)
    for code in afec.codes():
        rung = f"{modulation}:{code}"
        payload = rng.bytes(sender.capacity(rung))
        sent = sender.encode(rung, payload)
        frame = receiver.decode(add_noise(rng, sent, 46))
        assert (frame.status, frame.rung, frame.payload) == ("intact", rung, payload)


@pytest.mark.parametrize(
    "rung",
    [f"{m}:{c}" for m in afec.modulations()[2:] for c in ("none", "turbo34", "rs(n=60,k=50)")]
    + [f"{m}:{c}_ldpc(rate=4/7)" for m in afec.modulations() for c in ("nr", "long")]
    + ["qpsk:h84+nr_ldpc(rate=4/7)"],
)
def test_dense_modulations_and_ldpc_are_as_specified(rng, rung):
    frames = afec.FrameCodec(1152, ["rs(n=60,k=50)", "h84+nr_ldpc(rate=4/7)"])
    full = frames.capacity(rung)
    for payload in (b"", rng.bytes(full), rng.bytes(full - 1), b"\1" + bytes(full - 1), b"\1\0"):
        expected = build_frame(rung, payload, symbols=1152, offset=2**47, number=9)
        np.testing.assert_allclose(frames.encode(rung, payload, 2**47, 9), expected, atol=1e-6)
        frame = frames.decode(expected)
        assert (frame.rung, frame.payload, frame.offset) == (rung, payload, 2**47)


@pytest.mark.parametrize("family", ["nr_ldpc", "long_ldpc"])
def test_a_receiver_needs_no_list_for_any_rate(family):
    sender, receiver = afec.FrameCodec(1024), afec.FrameCodec(1024)
    for rate in [*np.linspace(0.125, 0.9375, 326).round(4), "8/9", "26/45"]:
        asked = f"qpsk:{family}(rate={rate})"
        frame = receiver.decode(sender.encode(asked, b"hi"))
        assert (frame.rung, frame.payload) == (afec.describe_rung(asked).name, b"hi")
        assert abs(Fraction(frame.rung.split("=")[1][:-1]) - Fraction(str(rate))) <= 1 / 480
    assert afec.describe_rung("qpsk:nr_ldpc(rate=0.61)").name == "qpsk:nr_ldpc(rate=73/120)"
    assert afec.describe_rung("qpsk:nr_ldpc(rate=8/9)").name == "qpsk:nr_ldpc(rate=8/9)"


@pytest.mark.parametrize(
    "code",
    [
        "conv(k=7,polys=79/109,puncture=110/101)+interleave(depth=4)",
        "rs(n=60,k=50)+linear(parity=110/011/101)",
        "conv(k=7,polys=79/109,tail=biting)",
        f"conv(k=7,polys=79/109,puncture={'1' * 33}/{'1' * 32}0)",
        "rs(m=6,n=24,k=12)",
        "rs(n=60,k=50,shorten=end)",
        "h74+bch(n=31,k=21)",
        "ccsds_ldpc(rate=1/2,k=1024)",
    ],
)
def test_a_code_without_a_number_is_read_by_a_receiver_that_lists_it(code):
    frames = afec.FrameCodec(codes=[code])
    assert frames.decode(frames.encode(f" QPSK : {code}", b"hi")).payload == b"hi"


@pytest.mark.parametrize("control", [None, b"", b"\1\0\0"])
@pytest.mark.parametrize("tag", [None, bytes(range(24))])
@pytest.mark.parametrize("rung", ["qpsk:turbo12", "16apsk:h74"])
def test_the_control_field_and_the_tag_are_passed_over(rung, control, tag):
    frame = afec.FrameCodec().decode(build_frame(rung, b"hi", control=control, tag=tag))
    assert (frame.status, frame.rung, frame.payload) == ("intact", rung, b"hi")


@pytest.mark.parametrize(("flags", "filler"), [(16, 0), (16, 2), (32, 255), (64, 255), (96, 120)])
def test_a_body_whose_parts_do_not_fit_fails(flags, filler):
    payload = bytes([filler]) * afec.FrameCodec(1024).capacity("8psk:none")
    symbols = build_frame("8psk:none", payload, symbols=1024, flags=flags)
    assert afec.FrameCodec(1024).decode(symbols).status == "failed"


def test_known_symbols_take_at_most_8_percent():
    data_symbols = (afec.FrameCodec().capacity("qpsk:none") + 15) * 4
    assert data_symbols >= 0.92 * afec.DEFAULT_FRAME_SYMBOLS


@pytest.mark.parametrize(
    "header",
    [
        3 << 14 | 1 << 9,
        1 << 10,
        1 << 15 | 15 << 10,
        1 << 13 | 2 << 10,
        1 << 13 | 500,
        1 << 14 | 15 << 10,
        1 << 14 | 1023,
    ],
)
def test_a_later_version_modulation_or_code_is_unknown_but_measured(rng, header):
    symbols = add_noise(rng, build_frame("qpsk:none", header=header), 10)
    frame = afec.FrameCodec().decode(symbols)
    assert frame.status == "unknown"
    assert frame.esn0_db == pytest.approx(10, abs=0.7)


def test_decoder_options_do_not_show_in_the_header():
    symbols = afec.FrameCodec().encode("qpsk:turbo13(iterations=2)", b"hello")
    assert afec.FrameCodec().decode(symbols).rung == "qpsk:turbo13"
    told = afec.FrameCodec(codes=["turbo13(iterations=3)"])
    assert told.decode(symbols).rung == "qpsk:turbo13(iterations=3)"


@pytest.mark.parametrize("wrong_bits", [0x0001, 0x0400, 0x8100])
def test_a_header_that_is_narrowly_misread_still_decodes(rng, wrong_bits):
    rung = "bpsk:long_ldpc(rate=1/6)"
    sent = build_frame(rung, b"hello")
    other = build_frame(rung, header=header_of(*rung.split(":")) ^ wrong_bits)
    for share, status in ((0.53, {"intact"}), (0.7, {"failed", "unknown"})):
        blend = np.r_[(1 - share) * sent[:384] + share * other[:384], sent[384:]]
        assert afec.FrameCodec().decode(add_noise(rng, blend, 15)).status in status


def test_noise_and_silence_are_missing_frames(rng):
    frames = afec.FrameCodec(1024)
    slots = add_noise(rng, np.zeros((2000, 1024), np.complex64), 0)
    assert {frames.decode(slot).status for slot in [*slots, np.zeros(1024)]} == {"missing"}


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize("poison", [np.nan, np.inf, 1e30])
def test_level_and_wild_symbols_do_not_matter(rng, scale, poison):
    frames = afec.FrameCodec()
    symbols = add_noise(rng, frames.encode("qpsk:turbo12", b"hello"), 5) * scale
    symbols[[5, 200, 3000]] = poison
    assert frames.decode(symbols).payload == b"hello"


def test_corrected_bits_are_the_channel_errors(rng):
    frames = afec.FrameCodec()
    symbols = frames.encode("bpsk:turbo12", rng.bytes(100))
    symbols[384 + 128 * np.arange(50) + 7] *= -0.5
    assert frames.decode(symbols).corrected == 50


@pytest.mark.parametrize("rung", ["bpsk:none", "qpsk:none", "qpsk:turbo12", "bpsk:turbo14"])
@pytest.mark.parametrize("esn0_db", [-6, -3, 1, 6, 11, 15])
def test_esn0_is_unbiased_whether_or_not_frames_decode(rng, rung, esn0_db):
    frames = afec.FrameCodec()
    sent = frames.encode(rung, rng.bytes(frames.capacity(rung)))
    heard = [frames.decode(add_noise(rng, sent, esn0_db)) for _ in range(120)]
    estimates = np.array([frame.esn0_db for frame in heard])
    assert estimates.mean() == pytest.approx(esn0_db, abs=0.15)
    assert estimates.std() == pytest.approx(np.mean([f.esn0_error_db for f in heard]), rel=0.3)


@pytest.mark.parametrize("rung", ["8psk:turbo34", "32apsk:none", "256nuqam:turbo23", "256qam:none"])
@pytest.mark.parametrize("esn0_db", [-3, 5, 14, 22, 30])
def test_esn0_is_unbiased_on_dense_frames_too(rng, rung, esn0_db):
    frames = afec.FrameCodec()
    sent = [frames.encode(rung, rng.bytes(frames.capacity(rung))) for _ in range(60)]
    heard = [frames.decode(add_noise(rng, symbols, esn0_db)) for symbols in sent]
    errors = np.array([frame.esn0_db - esn0_db for frame in heard])
    assert abs(errors.mean()) < 0.15
    assert np.std(errors / [frame.esn0_error_db for frame in heard]) == pytest.approx(1, rel=0.3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: afec.FrameCodec(1000), "multiple of 128"),
        (lambda: afec.FrameCodec().capacity("9psk:none"), "unknown rung '9psk:none'.* 8psk"),
        (lambda: afec.FrameCodec().capacity("qpsk:h75"), "unknown code 'h75'"),
        (lambda: afec.FrameCodec(1024).capacity("bpsk:v615"), "no room"),
        (lambda: afec.FrameCodec().encode("bpsk:none", bytes(931)), "holds 930 bytes"),
        (lambda: afec.FrameCodec().decode(np.zeros(5)), "8192 symbols, not 5"),
        (lambda: afec.framer(symbol_rate=0), "symbol_rate"),
        (lambda: afec.deframer(report_rate=31), "above the frame rate"),
    ],
)
def test_impossible_settings_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize(
    ("rung", "code", "family", "rate", "number"),
    [
        ("QPSK: golay", "g2412", "block", 1 / 2, 9),
        ("bpsk:none+v27p34", "v27p34", "convolutional", 3 / 4, 71),
        ("8psk:turbo13(iterations=2)", "turbo13(iterations=2)", "turbo", 1 / 3, 193),
        (
            "16qam:nr_ldpc(rate=0.126,iterations=9)",
            "nr_ldpc(rate=1/8,iterations=9)",
            "nr_ldpc",
            1 / 8,
            512,
        ),
        ("qpsk:h74+rep3", "h74+rep3", "chain", 4 / 21, 256 + zlib.crc32(b"h74+rep3") % 256),
    ],
)
def test_a_rung_is_described(rung, code, family, rate, number):
    info = afec.describe_rung(rung, 4096)
    assert (info.name, info.family, info.number) == (f"{info.modulation}:{code}", family, number)
    assert (info.code, info.rate) == (code, pytest.approx(rate, abs=1e-3))  # less a tail
    frames = afec.FrameCodec(4096, [code])
    assert len(frames.decode(frames.encode(rung, bytes(info.capacity))).payload) == info.capacity
    with pytest.raises(ValueError, match="holds"):
        frames.encode(rung, bytes(info.capacity + 1))
