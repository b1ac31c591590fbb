"""What the convolutional codes are: their bytes, distances and code strings."""

import numpy as np
import pytest

from gnuradio import afec, fec

from support import antipodal, liquid, random_bytes
from support.coding import stream
from support.convolutional import NAMED, Definition, libfec_decode, names, quiet_codec

RATES = ["23", "34", "45", "56", "67", "78"]
IN_LIQUID = ["v27", "v29", "v39", "v615"] + [f"v2{k}p{rate}" for k in "79" for rate in RATES]
DISTANCES = (
    {"v27": 10, "v29": 12, "v39": 18, "v47": 20, "v615": 56, "ccsds_conv": 10}
    | {f"v27p{rate}": d for rate, d in zip(RATES, [6, 5, 4, 4, 3, 3], strict=True)}
    | {f"v29p{rate}": d for rate, d in zip(RATES, [7, 5, 4, 3, 4, 3], strict=True)}
    | {f"v29p{rate}x": d for rate, d in zip(RATES[1:], [6, 5, 5, 4, 4], strict=True)}
)


@pytest.mark.parametrize("code", IN_LIQUID)
def test_matches_liquid(code):
    vectors = liquid.vectors()
    codec = quiet_codec(f"LIQUID_FEC_CONV_{code.upper()}")
    assert codec.name == code
    for length, coded in vectors["encoded"][code].items():
        message = bytes.fromhex(vectors["messages"][length])
        assert bytes(codec.encode(message)).hex() == coded
        assert bytes(codec.decode(bytes.fromhex(coded), len(message)).data) == message


@pytest.mark.parametrize("code", NAMED)
def test_a_name_encodes_as_its_definition(rng, code):
    codec, spelled_out = afec.Codec(code), afec.Codec(str(NAMED[code]))
    assert spelled_out.name == str(NAMED[code])
    for n in [*range(1, 16), 700]:
        message = random_bytes(rng, n)
        expected = np.packbits(NAMED[code].encode_bits(message))
        assert np.array_equal(codec.encode(message), expected)
        assert np.array_equal(spelled_out.encode(message), expected)


def test_the_widest_code_encodes_as_its_definition(rng):
    code = Definition(
        15,
        tuple(range(0x4001, 0x7FFF, 0x802)),
        "1/0/1/1/0/0/0/1",
        "/".join(["1" * 30 + "0"] * 7 + ["1" * 31]),
    )
    message = random_bytes(rng, 70)
    coded = quiet_codec(str(code)).encode(message)
    assert np.array_equal(coded, np.packbits(code.encode_bits(message)))


def test_free_distances():
    assert {code: quiet_codec(code).distance for code in names()} == DISTANCES


def test_only_v29p67_is_catastrophic(recwarn):
    assert not any(afec.Codec(code).exact_counts for code in names())
    assert [str(w.message).split(":")[0] for w in recwarn] == ["v29p67 is catastrophic"]


def test_polynomials_with_a_common_factor_are_catastrophic():
    with pytest.warns(UserWarning, match="catastrophic"):
        afec.Codec("conv(k=3,polys=0b101/0b011)")  # (1 + D)^2 and 1 + D


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "needs k and polys"),
        ("k=2,polys=3/1", "from 3 to 15"),
        ("k=16,polys=3/1", "from 3 to 15"),
        ("k=3,polys=7", "2 to 8 polynomials"),
        ("k=3,polys=7/5/7/5/7/5/7/5/7", "2 to 8 polynomials"),
        ("k=3,polys=7/8", "from 1 to 7"),
        ("k=3,polys=7/0", "from 1 to 7"),
        ("k=3,polys=7/5,invert=1", "for each of the 2"),
        ("k=3,polys=7/5,puncture=11/11/11", "one row for each"),
        ("k=3,polys=7/5,puncture=11/1", "one length"),
        ("k=3,polys=7/5,puncture=12/11", "digits 0 or 1"),
        ("k=3,polys=7/5,puncture=/", "digits 0 or 1"),
        (f"k=3,polys=7/5,puncture={'1' * 257}/{'1' * 257}", "1 to 256"),
        ("k=3,polys=7/5,tail=long", "zero, biting or truncated"),
        ("k=3,polys=7/5,puncture=10/10", "column of zeros"),
        ("k=3,polys=7/5,puncture=10/01", "no redundancy"),
        ("k=3,polys=1/2,puncture=101/110", "same encoding"),
    ],
)
def test_a_bad_definition_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(f"conv({options})")


@pytest.mark.parametrize("code", ["v27", "v29", "v39", "v615"])
def test_libfec_decodes_ours_and_agrees_on_noise(rng, code):
    """libfec has no encoder, so the other direction is the same noisy input to both."""
    codec, message = afec.Codec(code), random_bytes(rng, 60)
    symbols = antipodal(codec.encode(message))
    llr = symbols + rng.normal(0, 0.55, symbols.shape)
    assert np.array_equal(libfec_decode(code, llr, 60), message)
    result = codec.decode_soft(llr, 60)
    assert np.array_equal(result.data, message)
    assert result.corrected > 10


@pytest.mark.parametrize(("code", "polys"), [("v27", [109, 79]), ("ccsds_conv", [79, -109])])
def test_interoperates_with_gr_fec(rng, code, polys):
    codec, message = afec.Codec(code), random_bytes(rng, 200)
    encoder = fec.cc_encoder_make(1600, 7, 2, polys, 0, fec.CC_TERMINATED)
    theirs = stream(np.unpackbits(message), fec.encoder(encoder, 1, 1))[0]
    assert np.array_equal(np.packbits(theirs), codec.encode(message))

    theirs[::40] ^= 1
    assert np.array_equal(codec.decode(np.packbits(theirs), 200).data, message)
    decoder = fec.cc_decoder.make(1600, 7, 2, polys, 0, -1, fec.CC_TERMINATED)
    decoded = stream(64 + 127 * theirs, fec.decoder(decoder, 1, 1))[0]
    assert np.array_equal(np.packbits(decoded), message)
