"""Constellations and the demapper, against their definitions."""

import json

import numpy as np
import pytest
from scipy import special

from gnuradio import afec

from support import random_bytes, reference, run_python
from support.frames import add_noise, documented_modulations, labels_of

NAMES = afec.modulations()


def exact_llrs(points, received, esn0):
    metrics = -(np.abs(received[:, None] - points) ** 2) * np.reshape(esn0, (-1, 1))
    width = len(points).bit_length() - 1
    ones = [np.arange(len(points)) >> (width - 1 - b) & 1 == 1 for b in range(width)]
    sums = [[special.logsumexp(metrics[:, side], axis=1) for side in (o, ~o)] for o in ones]
    return np.array([one - zero for one, zero in sums]).T.ravel()


def information(llr, bits):
    """What a bitwise decoder can make of these LLRs, in bits for each coded bit."""
    return 1 - np.mean(np.logaddexp(0, np.where(bits, -llr, llr).astype(float))) / np.log(2)


def test_the_manual_lists_them_all():
    assert list(documented_modulations()) == NAMES


@pytest.mark.parametrize(
    ("name", "modcod"), [("8psk", "8PSK 2/3"), ("16apsk", "16APSK 3/4"), ("32apsk", "32APSK 4/5")]
)
def test_points_and_labels_are_those_of_dvb_s2(name, modcod):
    rows = json.loads(reference("dvbs2_constellations.json").read_text())["constellations"]
    points = next(row["points"] for row in rows if row["modcod"] == modcod)
    np.testing.assert_allclose(afec.Modulator(name).points, np.dot(points, [1, 1j]), atol=2e-6)


@pytest.mark.parametrize(
    ("name", "rings"),
    [("8psk", {1: 8}), ("16apsk", {1: 4, 2.85: 12}), ("32apsk", {1: 4, 2.72: 12, 4.87: 16})],
)
def test_rings_are_evenly_filled_and_have_unit_energy(name, rings):
    points = afec.Modulator(name).points
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)
    for radius, count in rings.items():
        ring = points[np.isclose(np.abs(points) / np.abs(points).min(), radius)]
        np.testing.assert_allclose(np.diff(np.sort(np.angle(ring))), 2 * np.pi / count, 1e-5)
        assert ring.size == count


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("interleave", [False, True])
@pytest.mark.parametrize("n", [0, 1, 7, 1001])
def test_mapping_is_as_documented_and_demapping_undoes_it(rng, name, interleave, n):
    coded = random_bytes(rng, n)
    _, width, points = documented_modulations()[name]
    modulator = afec.Modulator(name, interleave)
    bits = np.unpackbits(coded)
    padded = np.pad(bits, (0, -bits.size % modulator.bits_per_symbol))
    symbols = modulator.map(coded)
    np.testing.assert_allclose(symbols, points[labels_of(padded, width, interleave)], atol=1e-6)
    np.testing.assert_array_equal(modulator.demap(symbols, 40) > 0, padded)


@pytest.mark.parametrize("name", NAMES)
def test_llrs_are_within_0_12_of_exact_at_any_esn0(rng, name):
    modulator = afec.Modulator(name)
    sent = modulator.map(random_bytes(rng, 1500))
    esn0_db = rng.uniform(-10, 32, sent.size)
    received = sent + add_noise(rng, np.zeros_like(sent), 0) * 10 ** (-esn0_db / 20)
    exact = exact_llrs(modulator.points, received, 10 ** (esn0_db / 10))
    llr = modulator.demap(received, esn0_db)
    np.testing.assert_allclose(llr.clip(-75, 75), exact.clip(-75, 75), atol=0.12)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("rate", [0.4, 0.8])
def test_the_demapper_costs_under_a_hundredth_of_a_db(rng, name, rate):
    modulator = afec.Modulator(name)
    coded = random_bytes(rng, 600 * modulator.bits_per_symbol)
    sent, bits = modulator.map(coded), np.unpackbits(coded)
    noise = add_noise(rng, np.zeros_like(sent), 0)
    esn0 = 1.2 * (2 ** (rate * modulator.bits_per_symbol) - 1)

    def shortfall(esn0, exact):
        """Against exact LLRs at the first Es/N0. An LLR gives the odds of the bit itself."""
        received = sent + noise / np.sqrt(esn0)
        truth = exact_llrs(modulator.points, received, esn0)
        llr = truth if exact else modulator.demap(received, 10 * np.log10(esn0))
        return np.mean(np.logaddexp(0, llr) - special.expit(truth) * llr)

    assert shortfall(esn0, exact=False) < shortfall(esn0 * 10**-0.001, exact=True)
    llr = modulator.demap(sent + noise / np.sqrt(esn0), 10 * np.log10(esn0))
    assert information(llr, bits) == pytest.approx(rate, abs=0.12)


def test_rows_are_mapped_one_by_one(rng):
    modulator, coded = afec.Modulator("32apsk", interleave=True), random_bytes(rng, 3, 11)
    symbols = modulator.map(coded)
    np.testing.assert_array_equal(symbols, [modulator.map(row) for row in coded])
    np.testing.assert_array_equal(
        modulator.demap(symbols, 9), [modulator.demap(row, 9) for row in symbols]
    )


@pytest.mark.parametrize("name", NAMES)
def test_wild_symbols_are_erasures_and_an_endless_esn0_is_finite(name):
    modulator = afec.Modulator(name)
    assert not modulator.demap([np.nan, np.inf, 1e30j], 10).any()
    llr = modulator.demap(modulator.points[-1:], np.inf)
    assert np.all(np.isfinite(llr) & (llr > 0))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: afec.Modulator("9psk"), "unknown modulation '9psk'; the modulations are bpsk, "),
        (lambda: afec.Modulator("8psk").demap([1, 1], [1, 2, 3]), "shape of symbols"),
        (lambda: afec.Modulator("8psk").demap([1], np.nan), "not a number"),
    ],
)
def test_mistakes_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_every_vector_target_gives_the_same_llrs_and_frames():
    script = """
import zlib, numpy as np
from gnuradio import afec
rng, frames = np.random.default_rng(1), afec.FrameCodec(2048)
noise = rng.standard_normal(4096, np.float32).view(np.complex64)
for name in afec.modulations():
    modulator = afec.Modulator(name)
    print(zlib.crc32(modulator.demap(noise[:999], rng.uniform(-5, 30, 999))))
    for code in CODES:
        sent = frames.encode(f"{name}:{code}", rng.bytes(50))
        for size in 0.06, 0.2, 0.6:
            frame = frames.decode(sent + size * noise)
            print(frame.status, frame.corrected, frame.esn0_db, zlib.crc32(frame.payload))
""".replace("CODES", repr(["turbo23", "nr_ldpc(rate=2/3)", "long_ldpc(rate=1/2)"]))
    outputs = {
        run_python("-c", script, env={"AFEC_SIMD_TARGET": target}).stdout
        for target in afec.simd_targets()
    }
    assert len(outputs) == 1
    assert {"intact", "failed"} <= set(outputs.pop().split())
