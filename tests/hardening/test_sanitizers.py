"""tools/harden runs this first, so that it cannot pass on the ordinary library."""

import os
from pathlib import Path

from gnuradio import afec


def test_the_library_in_use_is_the_intended_one():
    mapped = Path("/proc/self/maps").read_text().splitlines()
    (library,) = {Path(line.split(maxsplit=5)[-1]) for line in mapped if "libgnuradio-afec" in line}
    content = library.read_bytes()
    is_sanitized = b"__asan_report_load" in content or b"__tsan_read" in content
    assert is_sanitized == ("AFEC_SANITIZED" in os.environ)
    assert afec.codes()
