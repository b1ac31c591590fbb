"""The Es/N0 that a receiver reads must not jump with the modulation behind an amplifier."""

import numpy as np
import pytest

from gnuradio import afec

from support.frames import add_noise

BPSK, QPSK = "bpsk:long_ldpc(rate=1/2)", "qpsk:long_ldpc(rate=1/2)"
QAM16, QAM64 = "16qam:long_ldpc(rate=1/2)", "64qam:long_ldpc(rate=1/2)"
DOOMED = "256qam:long_ldpc(rate=8/9)"


def tube(x):
    """Saleh's curves, 6 dB backed off. A symbol of unit size passes unchanged."""

    def gain(r2):
        return np.exp(4.0033j * r2 / (1 + 9.1040 * r2)) / (1 + 1.1517 * r2)

    return (x * gain(0.218 * abs(x) ** 2) / gain(0.218)).astype(np.complex64)


def readings(rng, codec, rung, count, esn0_db=26, channel=tube):
    sent = codec.encode(rung, rng.bytes(codec.capacity(rung)))
    frames = [codec.decode(add_noise(rng, channel(sent), esn0_db)) for _ in range(count)]
    assert {frame.status for frame in frames} == {"failed" if rung == DOOMED else "intact"}
    return np.array([frame.esn0_db for frame in frames])


def test_every_frame_reads_what_the_densest_suffers(rng):
    points = afec.Modulator("64qam").points
    gain = np.mean(tube(points) * points.conj()).real
    error = np.mean(abs(tube(points) - gain * points) ** 2)
    data_db = 10 * np.log10(gain**2 / (error + 10**-2.6))
    expected_db = np.average([26, data_db], weights=[384, 8192 - 384])  # the head is BPSK
    codec = afec.FrameCodec()
    assert readings(rng, codec, QPSK, 3).mean() == pytest.approx(26, abs=0.2)
    assert readings(rng, codec, QAM64, 10).mean() == pytest.approx(expected_db, abs=0.2)
    assert expected_db < 19
    for rung in (BPSK, QPSK, QAM16, DOOMED):
        assert readings(rng, codec, rung, 3).mean() == pytest.approx(expected_db, abs=0.7), rung


def test_distortion_is_forgotten(rng):
    codec = afec.FrameCodec(1024)
    readings(rng, codec, QAM64, 3)
    later = readings(rng, codec, "bpsk:none", 2500)
    assert later[0] < 21 < 25.8 < later[-100:].mean()


def fade(x):
    return x * np.interp(np.arange(x.size), [0, 800], [1, 0.3]).astype(np.float32)


def burst(x):
    return x + np.float32(0.5) * (abs(np.arange(x.size) - 440) < 30)


@pytest.mark.parametrize("channel", [lambda x: x, fade, burst], ids=["clean", "fade", "burst"])
def test_nothing_else_passes_for_distortion(rng, channel):
    codec = afec.FrameCodec()
    readings(rng, codec, QAM16, 2, 24, channel)
    readings(rng, codec, QAM16, 50, 8, lambda x: x)
    assert readings(rng, codec, BPSK, 3, 35, lambda x: x).mean() == pytest.approx(35, abs=0.2)
