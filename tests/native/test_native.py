import os
import subprocess
from pathlib import Path

from gnuradio import afec

from support import ROOT, compile_native

HERE = Path(__file__).parent
LIBRARY = Path(os.environ.get("AFEC_BUILD_DIR", ROOT / "build")) / "lib"


def run(*command, **environment):
    done = subprocess.run(
        command,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=100,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_codec_allocates_once_running_and_targets_agree(tmp_path):
    """Runs check_codecs.cc against the built library."""
    link = [f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}", "-lgnuradio-afec"]
    flags = [HERE / "allocations.cc", f"-I{ROOT / 'include'}", *link]
    program = compile_native(HERE / "check_codecs.cc", tmp_path / "check_codecs", *flags)
    assert set(run(program, "40").split()[1::2]) > set(afec.codes())
    standards = "ccsds_turbo(rate=1/3,iterations=3)", "dvbs2(rate=1/2,frame=short,iterations=3)"
    digests = {run(program, "2", *standards, AFEC_SIMD_TARGET=t) for t in afec.simd_targets()}
    assert len(digests) == 1


def test_the_ldpc_decoder_takes_any_graph_and_is_the_same_on_every_target(tmp_path):
    """The library hides the decoder, so this links its object files."""
    names = "ldpc/decoder", "ldpc/layers", "ldpc/unstructured", "simd_target", "text"
    objects = [LIBRARY / "CMakeFiles" / "afec_codes.dir" / "codes" / f"{n}.cc.o" for n in names]
    flags = [f"-I{ROOT / 'lib'}", *objects, "-lhwy"]
    program = compile_native(HERE / "check_ldpc_graphs.cc", tmp_path / "check", *flags)
    assert len({run(program, AFEC_SIMD_TARGET=target) for target in afec.simd_targets()}) == 1


def test_paced_frames_keep_their_lead_and_a_long_stall_is_not_made_up(tmp_path):
    flags = [f"-I{ROOT / 'lib'}", ROOT / "lib/link/frame_clock.cc"]
    program = compile_native(HERE / "check_frame_clock.cc", tmp_path / "check", *flags)
    steps_s = "0", "0.125", "0.03", "0.47", "60", "-100"
    assert run(program, *steps_s).split() == ["2", "1", "0", "4", "2", "2"]
