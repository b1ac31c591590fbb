"""The block interleaver, and code strings with several stages."""

import pickle

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, awgn_llrs, bit_errors, random_bytes


def by_columns(items, depth):
    rows = np.array_split(items, depth)
    return [row[column] for column in range(len(rows[0])) for row in rows if column < len(row)]


@pytest.mark.parametrize("unit", ["byte", "bit"])
@pytest.mark.parametrize("depth", [1, 2, 7, 8, 100])
def test_the_interleaver_reads_rows_by_columns(rng, depth, unit):
    interleaver = pickle.loads(pickle.dumps(afec.Interleaver(depth, unit)))
    for n in 0, 1, 6, 7, 8, 50, 512, 2051:
        data = random_bytes(rng, 2, n)
        sent = interleaver.interleave(data)
        items = np.unpackbits if unit == "bit" else np.asarray
        assert items(sent[1]).tolist() == by_columns(items(data[1]), depth)
        assert np.array_equal(interleaver.deinterleave(sent), data)
        assert np.array_equal(interleaver.interleave_soft(antipodal(data)), antipodal(sent))
        assert np.array_equal(interleaver.deinterleave_soft(antipodal(sent)), antipodal(data))


def test_the_interleaver_names_bad_arguments():
    for depth in -1, 0, 65537:
        with pytest.raises(ValueError, match=f"from 1 to 65536, not {depth}"):
            afec.Interleaver(depth)
    with pytest.raises(ValueError, match="not 'word'"):
        afec.Interleaver(2, "word")
    with pytest.raises(ValueError, match="8 values for each byte"):
        afec.Interleaver(2).deinterleave_soft(np.ones(9))


def test_stages_apply_from_left_to_right(rng):
    codec = afec.Codec("secded3932+interleave(depth=5)+h74+rep3")
    for n in range(40):
        expected = message = random_bytes(rng, n)
        expected = afec.Interleaver(5).interleave(afec.Codec("secded3932").encode(expected))
        expected = afec.Codec("rep3").encode(afec.Codec("h74").encode(expected))
        assert np.array_equal(codec.encode(message), expected)
        for result in codec.decode(expected, n), codec.decode_soft(antipodal(expected), n):
            assert np.array_equal(result.data, message)
            assert (result.corrected, result.uncorrectable) == (0, 0)


def test_describes_itself():
    codec = afec.Codec("G2412 + none + Interleave(unit=byte, depth=0x10) + LIQUID_FEC_HAMMING84")
    assert codec.name == "g2412+interleave(depth=16)+h84"
    assert (codec.rate, codec.distance, codec.exact_counts) == (0.25, 0, False)
    alone = afec.Codec("none+g2412+interleave(depth=3,unit=bit)")
    assert alone.name == "g2412+interleave(depth=3,unit=bit)"
    assert (alone.rate, alone.distance, alone.exact_counts) == (0.5, 8, True)


@pytest.mark.parametrize("unit", ["byte", "bit"])
def test_soft_values_pass_through_a_last_interleaver(rng, unit):
    plain, mixed = afec.Codec("g2412"), afec.Codec(f"g2412+interleave(depth=9,unit={unit})")
    llr = awgn_llrs(rng, plain.encode(random_bytes(rng, 500)), 500, 2.0)
    expected = plain.decode_soft(llr, 500)
    result = mixed.decode_soft(afec.Interleaver(9, unit).interleave_soft(llr), 500)
    assert np.array_equal(result.data, expected.data)
    assert result.corrected == expected.corrected


@pytest.mark.parametrize(
    "code",
    ["rep3+interleave(depth=3)", "g2412+interleave(depth=20,unit=bit)", "h84+rep3"],
)
def test_erasures_reach_the_inner_code(rng, code):
    codec, message = afec.Codec(code), random_bytes(rng, 30)
    received = codec.encode(message)
    erased = np.zeros(len(received), bool)
    erased[{"r": [0, 1], "g": slice(15), "h": [0, 60]}[code[0]]] = True
    received[erased] ^= 0xFF
    assert np.array_equal(codec.decode(received, 30, erased).data, message)


def test_the_outer_code_repairs_what_the_inner_gets_wrong_and_the_count_is_the_channels(rng):
    codec = afec.Codec("g2412+interleave(depth=20,unit=bit)+h74")
    message = random_bytes(rng, 30)
    received = codec.encode(message)
    received[10:14] ^= 0x6D
    for result in codec.decode(received, 30), codec.decode_soft(antipodal(received), 30):
        assert np.array_equal(result.data, message)
        assert (result.corrected, result.uncorrectable) == (20, 0)

    direct = afec.Codec("g2412+h74")
    received = direct.encode(message)
    received[10:14] ^= 0x6D
    assert bit_errors(direct.decode(received, 30).data, message) > 0


def test_only_the_outermost_code_counts_failures(rng):
    codec, message = afec.Codec("h84+rep3"), random_bytes(rng, 4)
    received = codec.encode(message)
    received[[0, 8]] ^= 0x03
    result = codec.decode(received, 4)
    assert (result.corrected, result.uncorrectable) == (2, 1)


def test_the_longest_message_is_found_past_a_stages_limit():
    codec = afec.Codec("rep5+rep5+rep5")
    assert codec.longest_message(2**28) == 2**28 // 125


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("h74+", "a code on each side"),
        ("+h74", "a code on each side"),
        ("h74+h75", "unknown code 'h75'"),
        ("interleave(depth=4)", "must follow a code"),
        ("h74+interleave+h74", "give its depth"),
        ("h74+interleave(depth=0)", "from 1 to 65536"),
        ("h74+interleave(depth=2,unit=word)", "byte or bit"),
        ("h74+interleave(rows=2)", "no option 'rows'"),
        ("+".join(["h6357"] * 9), "9 stages, over the limit of 8"),
        ("+".join(["rep5"] * 5), "rate below the limit of 1/1000"),
    ],
)
def test_a_bad_chain_is_named(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)


def test_reed_solomon_over_viterbi_beats_viterbi_alone(rng):
    messages = random_bytes(rng, 20, 892)
    errors = {}
    for code in "v27", "ccsds_rs+interleave(depth=4)+v27":
        codec = afec.Codec(code)
        result = codec.decode_soft(awgn_llrs(rng, codec.encode(messages), 892, 2.8), 892)
        errors[code] = bit_errors(result.data, messages)
    assert errors.pop("v27") > 30
    assert errors == {code: 0}


@pytest.mark.parametrize("code", ["v29p67+h74", "rs8+v29p67+interleave(depth=2)"])
def test_a_stages_warning_is_passed_on(code):
    with pytest.warns(UserWarning, match="catastrophic"):
        afec.Codec(code)
