"""run_loopback with the files that a Python program has."""

import gzip
import io
import os

import pytest

from gnuradio.afec import fades
from gnuradio.afec.link import Loopback, run_loopback

SCENARIO = Loopback(fade=fades.awgn(), ideal_sync=True)


@pytest.mark.parametrize("opener", [open, gzip.open, lambda *a: io.FileIO(*a)])
def test_files_are_used_from_where_they_stand(tmp_path, rng, opener):
    data = rng.bytes(30_000)
    with opener(tmp_path / "in", "wb") as file:
        file.write(data)
    with opener(tmp_path / "in", "rb") as source, opener(tmp_path / "out", "wb") as output:
        source.read(10)
        output.write(b"head")
        assert run_loopback(SCENARIO, source, output).bytes_in == len(data) - 10
        output.write(b"tail")
    with opener(tmp_path / "out", "rb") as file:
        assert file.read() == b"head" + data[10:] + b"tail"


def test_a_partly_read_pipe_into_memory(rng):
    data, output = rng.bytes(3000), io.BytesIO()
    outlet, inlet = os.pipe()
    os.write(inlet, data)
    os.close(inlet)
    with os.fdopen(outlet, "rb") as source:
        source.read(1)
        run_loopback(SCENARIO, source, output)
    assert output.getvalue() == data[1:]


def test_a_file_objects_fault_is_raised(rng):
    with pytest.raises(OSError, match="ended before"):
        run_loopback(
            SCENARIO, gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(rng.bytes(9000))[:-99]))
        )
    with pytest.raises(TypeError, match="binary"):
        run_loopback(SCENARIO, io.StringIO("text"))
