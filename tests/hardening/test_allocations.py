"""What running blocks take from the heap."""

import json
import os
from pathlib import Path

import pytest

from support import compile_native, run_python

HERE = Path(__file__).parent
#: GNU Radio puts tags and messages on the heap. These blocks send some with each frame.
ALLOWED = {
    "deframer with reports": 100,
    "fading": 30,
    "synchroniser": 12,
    "afec_decoder": 3,
}


@pytest.mark.skipif("AFEC_SANITIZED" in os.environ, reason="the sanitizer owns malloc")
def test_only_tags_and_messages_allocate(tmp_path):
    counter = compile_native(
        HERE / "count_allocations.c", tmp_path / "counter.so", "-shared", "-fPIC"
    )
    done = run_python(HERE / "allocations.py", env={"LD_PRELOAD": str(counter)})
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout.splitlines()[-1])
    print("allocations per frame:", found)
    assert {name: n for name, n in found.items() if n >= ALLOWED.get(name, 0.05)} == {}
    assert found["deframer with reports"] > 10, "the counter misses allocations"
