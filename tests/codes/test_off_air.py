"""Real satellite signals, demodulated from daniestevez/satellite-recordings."""

import subprocess

import numpy as np
import pytest

from gnuradio import afec

from support import ROOT, random_bytes, reference, run_python

MARKER = np.unpackbits(np.frombuffer(bytes.fromhex("1ACFFC1D"), np.uint8))
MAX_MARKER_ERRORS = 4

# The inner code, whether its input is differential, the outer code, and a frame's bytes.
DOWNLINKS = {
    "by70-1": ("ccsds_conv", True, "ccsds_rs", 114),
    "trisat": ("conv(k=7,polys=109/79,invert=1/0)", False, "ccsds_rs_dual", 223),
}


def randomiser(length):
    """The CCSDS sequence, x^8 + x^7 + x^5 + x^3 + 1 from all ones."""
    bits = [1] * 8
    while len(bits) < 8 * length:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.packbits(bits)


def receive(symbols, inner, differential, outer, frame_bytes):
    viterbi, reed_solomon = afec.Codec(inner), afec.Codec(outer)
    mask = randomiser(reed_solomon.encoded_length(frame_bytes))
    n = len(symbols) // 16 + 1
    frames = []
    for pairing in 0, 1:
        llrs = np.zeros(8 * viterbi.encoded_length(n), np.float32)  # the end is erased
        llrs[: len(symbols) - pairing] = symbols[pairing:]
        bits = np.unpackbits(viterbi.decode_soft(llrs, n).data)
        if differential:
            bits = bits[1:] ^ bits[:-1]
        spans = np.lib.stride_tricks.sliding_window_view(bits, len(MARKER) + 8 * len(mask))
        marker_errors = (spans[:, : len(MARKER)] != MARKER).sum(axis=1)
        for at in np.flatnonzero(marker_errors <= MAX_MARKER_ERRORS):
            result = reed_solomon.decode(np.packbits(spans[at, len(MARKER) :]) ^ mask, frame_bytes)
            if not result.uncorrectable:
                frames.append((at, result.data.tobytes().hex()))
    return [frame for _, frame in sorted(frames)]


@pytest.mark.parametrize(("satellite", "count"), [("by70-1", 16), ("trisat", 5)])
def test_recovers_every_frame_of_a_capture(satellite, count):
    symbols = np.fromfile(reference(f"off-air/{satellite}.f32"), np.float32)
    expected = reference(f"off-air/{satellite}.frames").read_text().split()[2::3]
    assert len(expected) == count
    assert receive(symbols, *DOWNLINKS[satellite]) == expected


def simulated_pass(rng, satellite):
    """The soft symbols, and the frames in hex."""
    inner, differential, outer, frame_bytes = DOWNLINKS[satellite]
    frames = random_bytes(rng, 5, frame_bytes)
    words = afec.Codec(outer).encode(frames)
    bodies = np.unpackbits(words ^ randomiser(words.shape[1]), axis=1)
    bits = np.pad(np.hstack([np.tile(MARKER, (5, 1)), bodies]).ravel(), 100)
    if differential:
        bits = np.bitwise_xor.accumulate(bits)
    symbols = np.unpackbits(afec.Codec(inner).encode(np.packbits(bits)))[41:] * 2.0 - 1
    symbols += 0.7 * rng.standard_normal(len(symbols))
    return symbols, [frame.tobytes().hex() for frame in frames]


@pytest.mark.parametrize("satellite", DOWNLINKS)
def test_recovers_every_frame_of_a_simulated_pass(rng, satellite):
    symbols, frames = simulated_pass(rng, satellite)
    assert receive(symbols, *DOWNLINKS[satellite]) == frames


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """Runs examples/ccsds_receiver.grc, and returns the frames that it prints."""
    folder = tmp_path_factory.mktemp("example")
    subprocess.run(
        ["grcc", "-o", folder, ROOT / "examples/ccsds_receiver.grc"], check=True, timeout=100
    )

    def run(recording, satellite):
        _, differential, outer, frame_bytes = DOWNLINKS[satellite]
        flags = f"--nrzm={differential:d}", f"--outer={outer}", f"--frame-bytes={frame_bytes}"
        done = run_python(folder / "ccsds_receiver.py", f"--recording={recording}", *flags)
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return run


@pytest.mark.parametrize("satellite", DOWNLINKS)
def test_the_example_decodes_a_capture(example, satellite):
    expected = reference(f"off-air/{satellite}.frames").read_text().split()[2::3]
    assert example(reference(f"off-air/{satellite}.f32"), satellite) == expected


@pytest.mark.parametrize("satellite", DOWNLINKS)
def test_the_example_decodes_two_passes_with_a_slip_between(example, rng, tmp_path, satellite):
    (first, early), (second, late) = (simulated_pass(rng, satellite) for _ in range(2))
    np.concatenate([first, second]).astype(np.float32).tofile(tmp_path / "pass.f32")
    assert len(first) % 2 == 1
    assert example(tmp_path / "pass.f32", satellite) == early + late


def test_the_example_keeps_a_frame_whose_data_looks_like_a_marker(example, rng, tmp_path):
    frames = random_bytes(rng, 2, 223)
    frames[:, 100:104] = np.packbits(MARKER) ^ randomiser(104)[100:]
    words = afec.Codec("ccsds_rs_dual").encode(frames) ^ randomiser(255)
    marked = np.hstack([np.tile(np.packbits(MARKER), (2, 1)), words]).ravel()
    sent = np.concatenate([random_bytes(rng, 300), marked, random_bytes(rng, 300)])
    afec.bpsk_llrs(afec.Codec("ccsds_conv").encode(sent), 3, 1).tofile(tmp_path / "pass.f32")
    assert example(tmp_path / "pass.f32", "trisat") == [frame.tobytes().hex() for frame in frames]
