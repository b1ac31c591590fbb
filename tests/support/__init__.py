"""What several test files share."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


def reference(name):
    """The path of an outside reference file. Without it a test skips, or fails in CI."""
    path = ROOT.parent / "shared" / "reference" / name
    if not path.exists():
        reason = f"the outside reference file {name} is absent"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return path


def random_bytes(rng, *shape):
    return rng.integers(0, 256, shape, dtype=np.uint8)


def antipodal(coded):
    """Coded bytes as clean LLRs of size 1."""
    return np.unpackbits(coded, axis=-1).astype(np.float32) * 2 - 1


def awgn_llrs(rng, coded, n, ebn0_db):
    """The LLRs of BPSK over AWGN, for coded rows that carry n message bytes each."""
    esn0 = 10 ** (ebn0_db / 10) * n / coded.shape[-1]
    symbols = antipodal(coded)
    noise = rng.standard_normal(symbols.shape, dtype=np.float32)
    return np.float32(4 * esn0) * (symbols + noise * np.float32((2 * esn0) ** -0.5))


def bit_errors(a, b):
    return int(np.unpackbits(np.bitwise_xor(a, b)).sum())


def run_flowgraph(top_block, timeout_s=60):
    """Runs a flowgraph, which must end by itself."""
    top_block.start()
    waiter = threading.Thread(target=top_block.wait, daemon=True)
    waiter.start()
    waiter.join(timeout_s)
    if waiter.is_alive():
        top_block.stop()
        waiter.join(10)
        pytest.fail(f"the flowgraph was still running after {timeout_s} s")


def compile_native(source, output, *flags):
    """Compiles one file of C or C++, with warnings as errors."""
    compiler = ["cc"] if Path(source).suffix == ".c" else ["c++", "-std=c++17"]
    command = [*compiler, "-O1", "-Wall", "-Wextra", "-Werror", source, "-o", output, *flags]
    subprocess.run(command, check=True, timeout=200)
    return output


def run_python(*arguments, env=None, timeout_s=100, **options):
    """Runs a new interpreter, with `env` added to the environment."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | (env or {}),
        capture_output=True,
        timeout=timeout_s,
        check=False,
        **({"text": True} | options),
    )


def run_app(name, *arguments, **options):
    return run_python(ROOT / "apps" / name, *arguments, **options)


def random_bits(rng, *shape):
    return rng.integers(0, 2, shape, dtype=np.uint8)


def bit_llrs(rng, coded, n_bits, ebn0_db):
    """Like awgn_llrs, for rows of one bit an element that carry n_bits each."""
    esn0 = 10 ** (ebn0_db / 10) * n_bits / coded.shape[-1]
    noise = rng.standard_normal(coded.shape, dtype=np.float32) * np.float32((2 * esn0) ** -0.5)
    return np.float32(4 * esn0) * (coded * np.float32(2) - 1 + noise)


def frames_lost(rng, codec, n_bits, ebn0_db, frames):
    """How many of so many frames come out wrong, and how many the decoder gave up on."""
    lost = reported = 0
    batch = max(1, 500_000 // n_bits)
    for first in range(0, frames, batch):
        bits = random_bits(rng, min(batch, frames - first), n_bits)
        result = codec.decode_bits(bit_llrs(rng, codec.encode_bits(bits), n_bits, ebn0_db), n_bits)
        lost += int((result.data != bits).any(axis=1).sum())
        reported += int((result.uncorrectable > 0).sum())
    return lost, reported
