"""The checksum and the CRCs, against liquid-dsp and zlib."""

import zlib

import pytest

from gnuradio import afec

from support import liquid, random_bytes

CHECKS = ["checksum", "crc8", "crc16", "crc24", "crc32"]


@pytest.mark.parametrize("name", CHECKS)
def test_matches_the_recorded_values(name):
    vectors = liquid.vectors()
    for length, value in vectors["checks"][name].items():
        message = bytes.fromhex(vectors["messages"][length])
        assert getattr(afec, name)(message) == int(value, 16)


@pytest.mark.parametrize("name", CHECKS)
def test_matches_libliquid(rng, name):
    for n in [*range(50), 1000, 70001]:
        data = random_bytes(rng, n)
        assert getattr(afec, name)(data) == liquid.check(name, data)


def test_crc32_is_zlibs_and_takes_a_batch(rng):
    rows = random_bytes(rng, 5, 99)
    assert afec.crc32(rows).tolist() == [zlib.crc32(row) for row in rows]
