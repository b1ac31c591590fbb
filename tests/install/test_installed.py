"""Installations of the existing build. tools/test-install tries each way from a clean clone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gnuradio.afec._version import __version__

from support import ROOT

HERE = Path(__file__).parent
BUILD = Path(os.environ["AFEC_BUILD_DIR"])
PYTHON = Path(sys.executable).resolve()  # the system's, which has no packages from PyPI
BARE = {"PATH": "/usr/bin:/bin"} | {k: v for k, v in os.environ.items() if "OPENBLAS" in k}


def call(*command, **options):
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=110, check=False, **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def install(prefix, **env):
    command = "cmake", "--install", BUILD, "--component", "afec", "--prefix", prefix
    return call(*command, env=os.environ | env)


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A prefix, and the shell commands that the installation advised for it."""
    prefix = tmp_path_factory.mktemp("installed") / "a prefix"
    lines = install(prefix).splitlines()
    return prefix, "\n".join(line for line in lines if line.startswith("  export "))


def test_the_module_an_app_and_grcc_work_from_a_prefix_with_the_advised_settings(
    installed, tmp_path
):
    prefix, advice = installed
    trial = HERE / "try.sh", prefix, PYTHON, "grcc"
    call(
        "bash",
        "-c",
        f'{advice}\nexec "$@"',
        "-",
        *trial,
        cwd=tmp_path,
        env=BARE | {"HOME": tmp_path},
    )


def test_every_file_of_the_product_is_installed(installed):
    prefix, _ = installed
    (package,) = prefix.glob("lib*/*/*/gnuradio/afec")
    for source, target in {
        "python/afec": package,
        "apps": prefix / "bin",
        "grc": prefix / "share/gnuradio/grc/blocks",
        "examples": prefix / "share/gnuradio/examples/afec",
        "include": prefix / "include",
        "docs": prefix / "share/doc/gr-afec/docs",
    }.items():
        wanted = {
            name
            for name in files_under(ROOT / source)
            if not name.startswith("bindings/")
            and "__pycache__" not in name
            and "/." not in f"/{name}"
        }
        assert wanted <= files_under(target)
    assert not (package / "bindings").exists()


def test_no_installed_file_points_back_to_the_checkout(installed):
    prefix, _ = installed
    for library in prefix.rglob("*.so"):
        assert str(BUILD) not in call("readelf", "--dynamic", library)
    for config in prefix.rglob("*.cmake"):
        assert str(ROOT) not in config.read_text()


def test_another_project_finds_the_library_and_uses_a_codec(installed, tmp_path):
    prefix, _ = installed
    call(
        "cmake", "-S", HERE / "consumer", "-B", tmp_path, "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}"
    )
    call("ninja", "-C", tmp_path)
    assert call(tmp_path / "consumer", env=BARE) == "corrected 3 bits\n"


@pytest.mark.parametrize("prefix", ["/usr", "/usr/local"])
def test_a_system_prefix_gets_a_directory_that_python_searches(prefix, tmp_path):
    output = install(prefix, DESTDIR=str(tmp_path))
    (package,) = tmp_path.rglob("gnuradio/afec/__init__.py")
    directory = Path("/", package.parents[2].relative_to(tmp_path))
    searched = call(PYTHON, "-I", "-c", "import site; print(*site.getsitepackages())").split()
    assert str(directory) in searched
    assert directory.parents[2] == Path(prefix)
    assert "export" not in output


def test_uninstalling_removes_all_of_ours_and_nothing_else(tmp_path):
    neighbour = "opt/radio/share/gnuradio/grc/blocks/other.block.yml"
    (tmp_path / neighbour).parent.mkdir(parents=True)
    (tmp_path / neighbour).touch()
    install("/opt/radio", DESTDIR=str(tmp_path))
    (module,) = tmp_path.rglob("gnuradio/afec/control/__init__.py")
    call(PYTHON, "-m", "py_compile", module, env=BARE)

    manifest = BUILD / "install_manifest_afec.txt"
    script = ROOT / "cmake/uninstall.cmake"
    call("cmake", f"-Dmanifest={manifest}", "-P", script, env=os.environ | {"DESTDIR": tmp_path})
    assert files_under(tmp_path) == {neighbour}
    assert not list(tmp_path.rglob("*afec*"))


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="not a Debian system")
def test_the_deb_declares_its_dependencies_and_uses_debians_directories(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (deb,) = tmp_path.glob("*.deb")
    assert call("dpkg-deb", "--field", deb, "Version").strip() == __version__
    depends = {item.split()[0] for item in call("dpkg-deb", "--field", deb, "Depends").split(",")}
    assert {"gnuradio", "python3", "python3-matplotlib", "python3-rich", "python3-scipy"} <= depends
    for library in ("libgnuradio-runtime", "libhwy", "libvolk"):
        assert any(name.startswith(library) for name in depends)

    call("dpkg-deb", "--extract", deb, tmp_path / "root")
    assert {
        "bin/afec_loopback.py",
        "lib/python3/dist-packages/gnuradio/afec/control/thresholds.json",
        "share/doc/gr-afec/copyright",
        "share/gnuradio/grc/blocks/afec_pulse_shaper.block.yml",
    } <= files_under(tmp_path / "root/usr")


def test_generated_stubs_are_installed_and_catch_a_wrong_call(tmp_path):
    call("cmake", "--build", BUILD, "--target", "stubs")
    install(tmp_path)
    (marker,) = tmp_path.rglob("gnuradio/afec/py.typed")
    program = "from gnuradio.afec import Codec\nCodec('h74').encoded_length('four')"
    checked = subprocess.run(
        ["mypy", "--follow-imports=silent", "-c", program],
        capture_output=True,
        text=True,
        cwd=marker.parents[2],
        check=False,
    )
    assert '"encoded_length" of "Codec" has incompatible type "str"' in checked.stdout
