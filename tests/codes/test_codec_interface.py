"""How afec.Codec takes and refuses its arguments."""

import pickle

import numpy as np
import pytest

from gnuradio import afec

from support import antipodal, random_bytes, run_python


@pytest.mark.parametrize(
    "data",
    [
        b"\x01\x80\xff",
        bytearray(b"\x01\x80\xff"),
        memoryview(b"\x01\x80\xff"),
        np.array([1, 0, 128, 0, 255], np.uint8)[::2],
        np.array([1, -128, -1], np.int8),
    ],
)
def test_takes_anything_bytes_like(data):
    assert afec.Codec("none").encode(data).tolist() == [1, 128, 255]


@pytest.mark.parametrize("data", ["text", [1, 2], np.arange(3), np.zeros(3), None, 7])
def test_refuses_what_is_not_bytes(data):
    with pytest.raises(TypeError, match="must be bytes or an array of uint8"):
        afec.Codec("none").encode(data)


@pytest.mark.parametrize("n", [1, 7, 8, 9, 100])
def test_a_positive_llr_is_a_one_and_the_first_is_the_highest_bit(rng, n):
    data = random_bytes(rng, 3, n)
    result = afec.Codec("none").decode_soft(antipodal(data).astype(np.float64), n)
    assert np.array_equal(result.data, data)
    assert result.corrected.tolist() == [0, 0, 0]


def test_a_wrong_length_is_named():
    codec = afec.Codec("none")
    with pytest.raises(ValueError, match="4 coded bytes for a message of 4 bytes, not 3"):
        codec.decode(b"abc", 4)
    with pytest.raises(ValueError, match="32 LLRs for a message of 4 bytes, not 3"):
        codec.decode_soft([1.0, 1.0, 1.0], 4)
    with pytest.raises(ValueError, match="negative"):
        codec.decode(b"", -1)
    with pytest.raises(ValueError, match="over the limit"):
        codec.encoded_length(2**28 + 1)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("h75", "unknown code 'h75'"),
        ("", "unknown code ''"),
        ("none(x=1)", "no option 'x'"),
        ("none(x)", "key=value"),
        ("none(x=1,x=2)", "twice"),
        ("none(x=1", "parentheses"),
    ],
)
def test_a_bad_code_string_is_named(code, cause):
    with pytest.raises(ValueError, match=cause):
        afec.Codec(code)


def test_names_fold_and_survive_pickling():
    assert pickle.loads(pickle.dumps(afec.Codec(" LIQUID_FEC_NONE "))).name == "none"


@pytest.mark.parametrize("target", afec.simd_targets())
def test_the_environment_selects_a_target(target):
    script = "from gnuradio import afec; print(afec.simd_target())"
    assert run_python("-c", script, env={"AFEC_SIMD_TARGET": target}).stdout == target + "\n"


def test_a_target_that_cannot_run_is_refused():
    script = "from gnuradio import afec; afec.Codec('none')"
    assert "is 'mmx'" in run_python("-c", script, env={"AFEC_SIMD_TARGET": "mmx"}).stderr
