import os
import subprocess
from pathlib import Path

from gnuradio import afec

from support import ROOT, compile_native


def test_no_codec_allocates_once_running(tmp_path):
    """Runs check_codecs.cc against the built library."""
    here, program = Path(__file__).parent, tmp_path / "check_codecs"
    library = Path(os.environ.get("AFEC_BUILD_DIR", ROOT / "build")) / "lib"
    link = [f"-L{library}", f"-Wl,-rpath,{library}", "-lgnuradio-afec"]
    flags = [here / "allocations.cc", f"-I{ROOT / 'include'}", *link]
    compile_native(here / "check_codecs.cc", program, *flags)

    done = subprocess.run([program, "40"], capture_output=True, text=True, timeout=100, check=False)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.split()[1::2]) > set(afec.codes())
