"""The continuous decoder finds its own step."""

import itertools

import numpy as np
import pytest

from gnuradio import afec

from support import bit_llrs, random_bits
from support.coding import stream

BITS = 40_000


def sent(rng, code, ebn0_db=6):
    """Random bits, and the LLRs of their NRZ-M."""
    bits = random_bits(rng, BITS)
    coded = afec.Codec(code).encode_bits(np.bitwise_xor.accumulate(bits))
    return bits, bit_llrs(rng, coded, BITS, ebn0_db)[: len(coded) // 2 * 2]


def received(code, llrs, **options):
    decoder = afec.convolutional_decoder(
        code, soft=True, **({"align": True, "nrzm": True} | options)
    )
    data, tags = stream(llrs.astype(np.float32), decoder)
    return np.unpackbits(data).tobytes(), tags.get("lock", [])


def turned(llrs, quarters, swap):
    symbols = (llrs[::2] + 1j * llrs[1::2]) * 1j**quarters
    return np.column_stack([symbols.real, symbols.imag][:: -1 if swap else 1]).ravel()


@pytest.mark.parametrize(
    "code", ["ccsds_conv", "v27p34", "v27p78", "v39", "conv(k=4,polys=0xf/0xb)"]
)
def test_joins_at_any_phase_rotation_and_swap(rng, code):
    bits, llrs = sent(rng, code, 8)
    for skip, (quarters, swap) in enumerate(itertools.product(range(4), [False, True])):
        mirrored = swap and code != "v27p34"  # see the next test
        data, locks = received(code, turned(llrs, quarters, mirrored)[skip:])
        assert bits[200:-100].tobytes() in data, (quarters, swap)
        assert locks == [(0, True)]


def test_no_decoder_could_tell_v27p34_from_its_mirror_image(rng):
    codec, bits = afec.Codec("v27p34"), random_bits(rng, 3000)
    llrs = 2.0 * codec.encode_bits(bits) - 1
    llrs[1::2] *= -1
    llrs[:40] = llrs[-40:] = 0
    result = codec.decode_bits(llrs, 3000)
    assert result.corrected == 0
    assert 0.3 < (result.data != bits).mean() < 0.7


@pytest.mark.parametrize("code", ["ccsds_conv", "v27p34"])
@pytest.mark.parametrize("slip", ["lost", "repeated", "turned"])
def test_a_slip_costs_only_the_bits_around_it(rng, code, slip):
    bits, llrs = sent(rng, code)
    for bit in rng.integers(10_000, 30_000, 4):
        at = int(bit / afec.Codec(code).rate) // 2 * 2
        rest = {
            "lost": llrs[at + 1 :],
            "repeated": llrs[at - 1 :],
            "turned": turned(llrs[at:], 1, False),
        }
        data, locks = received(code, np.concatenate([llrs[:at], rest[slip]]))
        assert bits[: bit - 150].tobytes() in data
        assert bits[bit + 150 : -100].tobytes() in data
        assert [value for _, value in locks] == [True, False, True]
        assert abs(8 * locks[-1][0] - bit) < 4200


def test_without_align_a_slip_is_for_good(rng):
    bits, llrs = sent(rng, "ccsds_conv")
    data, locks = received("ccsds_conv", np.delete(llrs, 9000), align=False)
    assert (bits[:4000].tobytes() in data, bits[-999:-100].tobytes() in data, locks) == (
        True,
        False,
        [],
    )


def test_lock_follows_a_burst_in_noise_and_silence(rng):
    bits, llrs = sent(rng, "v27")
    noise = llrs.std() * rng.standard_normal(200_001)
    noise[5000:20_000], noise[30_000:31_000] = 0, np.nan
    data, locks = received("v27", np.concatenate([noise, llrs, noise]))
    assert bits[100:-100].tobytes() in data
    assert [value for _, value in locks] == [True, False]
    assert np.allclose([8 * at for at, _ in locks], [100_000, 100_000 + BITS], atol=1100)


def test_aligning_costs_no_errors_on_a_weak_signal(rng):
    _, llrs = sent(rng, "v27", 2)
    assert received("v27", llrs)[0] == received("v27", llrs, align=False)[0]


def test_aligns_packed_bits_in_pieces_of_any_size(rng):
    bits, llrs = sent(rng, "v27", 9)
    hard = np.packbits(np.delete(llrs, [0, 30_001]) > 0)
    decoders = [afec.convolutional_decoder("v27", align=True, nrzm=True) for _ in range(2)]
    decoders[1].set_max_noutput_items(7)
    (whole, tags), (pieces, same_tags) = (stream(hard, decoder) for decoder in decoders)
    assert (whole.tobytes(), tags) == (pieces.tobytes(), same_tags)
    assert bits[15_200:-100].tobytes() in np.unpackbits(whole).tobytes()
    assert decoders[0].locked()
