"""Faults of GNU Radio 3.10 and of its module template, which must not become ours."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from gnuradio import afec, gr

from support import ROOT, antipodal, random_bytes, run_python
from support.frames import add_noise


@pytest.mark.parametrize("esn0_db", [20, 60, 100])
def test_llrs_follow_the_formula_at_low_noise(rng, esn0_db):
    coded, esn0 = random_bytes(rng, 4000), 10 ** (esn0_db / 10)
    llr = afec.bpsk_llrs(coded, esn0_db, seed=1).astype(float) * antipodal(coded)
    assert llr.mean() == pytest.approx(4 * esn0, rel=0.002)
    assert llr.var() == pytest.approx(8 * esn0, rel=0.03)


@pytest.mark.parametrize("esn0_db", [40, 100, np.inf])
@pytest.mark.parametrize("bits", [1, 2])
@pytest.mark.parametrize(("size", "status"), [(2.2, "intact"), (1.8, "failed")])
def test_the_deframers_llrs_are_linear_in_the_symbol(rng, esn0_db, bits, size, status):
    """So one copy of a bit outvotes two wrong ones just if it is over twice their size.

    LLRs made from distances instead of their squares stop growing at a size of 1.
    """
    frames, rung = afec.FrameCodec(), ["bpsk:rep3", "qpsk:rep3"][bits - 1]
    symbols = frames.encode(rung, rng.bytes(100))
    body_bits = 8 * (frames.capacity(rung) + 15)
    for copy, factor in enumerate([size, -1, -1]):
        index, rail = divmod(copy * body_bits + 201, bits)
        index = (index + rail * 124 * 61 // bits) % (124 * 61)  # the bit interleaver
        symbols.view(np.float32)[2 * (384 + index // 124 * 128 + index % 124) + rail] *= factor
    assert frames.decode(add_noise(rng, symbols, esn0_db)).status == status


def test_the_fecapi_objects_compile_against_the_other_generic_work(tmp_path):
    """Its input is void* before GNU Radio 3.10.11, and const void* from then on."""
    include, changed = Path(gr.prefix()) / "include", tmp_path / "gnuradio" / "fec"
    changed.mkdir(parents=True)
    for name in "generic_encoder.h", "generic_decoder.h":
        text, count = re.subn(
            r"(virtual void generic_work\()(const )?",
            lambda found: found[1] + ("" if found[2] else "const "),
            (include / "gnuradio" / "fec" / name).read_text(),
        )
        assert count == 1
        (changed / name).write_text(text)
    paths = [tmp_path, ROOT / "include", ROOT / "lib", include, include / "gnuradio" / "fec"]
    command = ["c++", "-std=c++17", "-fsyntax-only", *(f"-I{path}" for path in paths)]
    command += ["-DSPDLOG_FMT_EXTERNAL", "-DSPDLOG_COMPILED_LIB"]
    subprocess.run([*command, ROOT / "lib/blocks/coding/fecapi.cc"], check=True, timeout=100)


def test_another_pybind11_than_gnu_radios_is_refused_when_configuring(tmp_path):
    program = tmp_path / "gnuradio-config-info"
    program.write_text("#!/bin/sh\necho 1.0.0\n")
    program.chmod(0o755)
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja"],
        env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        timeout=100,
        check=False,
    )
    assert done.returncode != 0
    assert "built with pybind11 1.0.0" in done.stderr


def test_the_module_imports_the_base_classes_that_it_needs():
    done = run_python("-c", "import gnuradio.afec as a; print(a.fecapi_encoder('rep3', 8).rate())")
    assert done.stdout == "3.0\n", done.stderr


def test_an_extension_that_cannot_load_fails_the_import(tmp_path):
    package = tmp_path / "gnuradio" / "afec"
    shutil.copytree(Path(afec.__file__).parent, package, symlinks=True)
    (extension,) = package.glob("_coding*.so")
    extension.unlink()
    extension.write_text("damaged")
    done = run_python("-c", "import gnuradio.afec", env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode != 0
    assert f"ImportError: {extension}" in done.stderr
