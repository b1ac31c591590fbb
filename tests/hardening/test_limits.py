"""The limits of docs/reference/limits.md. Most values are so large that a try would never end."""

import numpy as np
import pytest

from gnuradio import afec
from gnuradio.afec import fades
from gnuradio.afec.control import Plan
from gnuradio.afec.link.iq._files import open_recording


@pytest.mark.parametrize(
    ("attempt", "limit"),
    [
        (lambda: afec.Codec("v615").encoded_length(2**28 + 1), "268435456"),
        (lambda: afec.Codec("v615").encode(np.zeros(2**28 + 1, np.uint8)), "268435456"),
        (lambda: afec.Codec("v615").decode(b"", 2**50), "268435456"),
        (lambda: afec.Codec("v615").decode_soft(np.zeros(8), 2**50), "268435456"),
        (lambda: afec.Codec("rep5+v615").encode(np.zeros(2**27, np.uint8)), "268435456"),
        (lambda: afec.encoder("h74", 2**24 + 1), "16777216"),
        (lambda: afec.decoder("h74", 2**50), "16777216"),
        (lambda: afec.fecapi_decoder("h74", 2**27 + 1), "134217728"),
        (lambda: afec.pdu_encoder("h74", 2**28 + 1), "268435456"),
        (lambda: afec.LinearCode(parity=np.ones((125, 4), int)), "128"),
        (lambda: afec.LinearCode(parity=np.ones((4, 17), int)), "16"),
        (lambda: afec.LinearCode(generator=np.eye(1000, 2000, dtype=np.uint8)), "128"),
        (lambda: afec.Codec("conv(k=16,polys=7/5)"), "15"),
        (lambda: afec.Codec("conv(k=3,polys=7/5/7/5/7/5/7/5/7)"), "8"),
        (lambda: afec.Codec("ccsds_rs(depth=256)"), "255"),
        (lambda: afec.Codec("+".join(["h74"] * 100_000)), "8"),
        (lambda: afec.Codec("+".join(["rep5"] * 5)), "1000"),
        (lambda: afec.Interleaver(65_537), "65536"),
        (lambda: afec.FrameCodec(2**40), "65536"),
        (lambda: afec.framer(frame_symbols=2**40), "65536"),
        (lambda: afec.deframer(frame_symbols=2**40), "65536"),
        (lambda: afec.link_sink(frame_symbols=2**40), "65536"),
        (lambda: afec.synchroniser(frame_symbols=2**40), "65536"),
        (lambda: afec.synchroniser(1e9), "256"),
        (lambda: afec.pulse_shaper(10**9), "256"),
        (lambda: afec.FrameCodec().encode("qpsk:none", b"", offset=2**48), r"2\^48"),
    ],
)
def test_a_setting_beyond_its_limit_is_refused_with_the_limit(attempt, limit):
    with pytest.raises(ValueError, match=limit):
        attempt()


@pytest.mark.parametrize(
    ("read", "limit"),
    [
        (fades.read_trace, "64 MiB"),
        (fades.read_exceedance, "64 MiB"),
        (Plan.load, "4 MiB"),
        (lambda path: open_recording(str(path), None), "64 MiB"),
    ],
)
def test_a_huge_file_is_refused_without_being_read(tmp_path, read, limit):
    path = tmp_path / "huge.sigmf-meta"
    with path.open("wb") as file:
        file.truncate(2**36)  # sparse
    with pytest.raises(ValueError, match=limit):
        read(path)
    path.unlink()
