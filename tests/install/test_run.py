"""tools/run and its set-up, on a tiny project, with stand-ins for apt, sudo and pip."""

import contextlib
import os
import shutil
import signal
import subprocess

import pytest

from support import ROOT

REAL_PROGRAMS = """as basename bash c++ cat cmake cmp cp dirname env flock grep ld mkdir ninja nproc
    paste realpath rm sed sh tee touch uname xargs"""

# Each logs its call. A file named stop-NAME makes it kill the run, as Ctrl-C would.
PREAMBLE = """#!/bin/bash
step() {
    echo "$*" >>"$STATE/calls"
    if [[ -e $STATE/stop-$1 ]]; then rm "$STATE/stop-$1"; kill -KILL 0; fi
    cat >/dev/null; echo "chatter from $1"
}
"""
STAND_INS = {
    "id": 'cat "$STATE/uid"',
    "sudo": 'echo "sudo $*" >>"$STATE/calls"; ELEVATED=1 exec "$@"',
    "dpkg-query": 'sed "s/^/installed /" "$STATE/installed"',
    "dpkg": """if [[ $1 == --audit ]]; then cat "$STATE/unfinished"
        else : >"$STATE/unfinished"; fi""",
    "apt-get": """[[ $ELEVATED || $(id) == 0 ]] || exit 100
        [[ $1 == install ]] || exit 0
        [[ -s $STATE/unfinished || -e $STATE/offline ]] && exit 100
        echo half >"$STATE/unfinished"; step apt "$@"; : >"$STATE/unfinished"
        printf '%s\\n' "$@" >>"$STATE/installed" """,
    "python": """case $1$2 in
        -mvenv) rm -rf "$5"; mkdir -p "$5/bin"; step venv; cp "$0" "$5/bin/python" ;;
        -mpip) step pip "$@" ;;
        *__version__*) echo 1.2.3 ;;
        *) exec /usr/bin/python3 -S "$@" ;;
        esac""",
    "step": 'step "$@" </dev/null',
}
PROJECT = """cmake_minimum_required(VERSION 3.18)
project(tiny NONE)
execute_process(COMMAND step configure)
add_custom_command(OUTPUT built DEPENDS source
    COMMAND step build COMMAND cp ${PROJECT_SOURCE_DIR}/source built VERBATIM)
add_custom_target(tiny ALL DEPENDS built)
"""


class Machine:
    def __init__(self, folder):
        self.state, self.checkout = folder, folder / "a checkout"
        shutil.copytree(ROOT / "tools", self.checkout / "tools")
        (self.checkout / "CMakeLists.txt").write_text(PROJECT)
        (self.checkout / "source").write_text("first")
        (self.checkout / "tools/packages.txt").write_text("# comment\npresent\nabsent\n")
        self.bin = folder / "bin"
        self.bin.mkdir()
        for name in REAL_PROGRAMS.split():
            (self.bin / name).symlink_to(shutil.which(name))
        for name, body in STAND_INS.items():
            (self.bin / name).write_text(PREAMBLE + body + "\n")
            (self.bin / name).chmod(0o755)
        self.set(uid="0", installed="present\n", unfinished="", calls="")

    def set(self, **files):
        for name, text in files.items():
            (self.state / name).write_text(text)

    def start(self, *command, stdin="", stderr=subprocess.PIPE):
        self.set(calls="")
        return subprocess.run(
            command,
            env={"PATH": self.bin, "STATE": self.state, "AFEC_PYTHON": self.bin / "python"},
            input=stdin,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            timeout=100,
            start_new_session=True,
            check=False,
        )

    def run(self, *command, **options):
        return self.start(self.checkout / "tools/run", *command, **options)

    def built(self):
        result = self.run("sh", "-c", 'cat "$AFEC_BUILD_DIR/built"')
        assert result.returncode == 0, result.stderr
        return result.stdout

    def calls(self):
        return (self.state / "calls").read_text().splitlines()

    def steps(self):
        return [call.split()[0] for call in self.calls()]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_root_is_told_what_is_installed_and_the_command_keeps_its_streams(machine):
    result = machine.run("sh", "-c", 'cat; echo "$1"; exit 7', "sh", "two words", stdin="in\n")
    assert (result.returncode, result.stdout) == (7, "in\ntwo words\n")
    assert machine.steps() == ["apt", "venv", "pip", "configure", "build"]
    assert result.stderr.index("with apt: absent\n") < result.stderr.index("chatter from apt")
    assert result.stderr.index("with pip: sigmf") < result.stderr.index("chatter from pip")
    assert machine.calls()[2].endswith(" numpy==1.2.3")


def test_a_user_installs_packages_through_sudo_and_nothing_else(machine):
    machine.set(uid="1000")
    assert machine.built() == "first"
    elevated = [call for call in machine.calls() if call.startswith("sudo")]
    assert elevated
    assert all(" apt-get " in call for call in elevated)


def test_a_user_without_sudo_gets_the_command_for_root(machine):
    machine.set(uid="1000")
    (machine.bin / "sudo").unlink()
    result = machine.run("sh", "-c", "echo ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.endswith("as root, run: apt-get install absent\n")


def test_without_apt_the_missing_packages_are_named(machine):
    (machine.bin / "apt-get").unlink()
    (machine.bin / "ninja").unlink()
    result = machine.run("sh", "-c", "echo ran")
    assert (result.returncode, result.stdout) == (2, "")
    named = set(result.stderr.split())
    assert {"ninja-build", "gnuradio", "python3-numpy", "python3-scipy"} <= named
    assert not {"cmake", "g++"} & named


def test_a_failed_installation_or_build_does_not_run_the_command(machine):
    machine.set(offline="")
    result = machine.run("sh", "-c", "echo ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert "apt could not install: absent" in result.stderr

    (machine.state / "offline").unlink()
    (machine.checkout / "source").unlink()
    result = machine.run("sh", "-c", "echo ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert "the build failed" in result.stderr


def test_only_what_changed_is_done_again(machine):
    machine.built()
    assert machine.run("sh", "-c", ":").stderr == ""
    assert machine.steps() == []

    (machine.checkout / "source").write_text("second")
    assert machine.built() == "second"
    assert machine.steps() == ["build"]

    (machine.checkout / "tools/requirements.txt").write_text("another\n")
    machine.built()
    assert machine.steps() == ["pip"]


@pytest.mark.parametrize("on_terminal", [False, True])
def test_a_build_shows_one_line_and_keeps_its_log(machine, on_terminal):
    steps = "".join(f"add_custom_command(OUTPUT f{i} COMMAND touch f{i})\n" for i in range(9))
    (machine.checkout / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.18)\nproject(tiny NONE)\n{steps}"
        f"add_custom_target(tiny ALL DEPENDS {' '.join(f'f{i}' for i in range(9))})\n"
    )
    if on_terminal:
        ours, theirs = os.openpty()
        machine.run("sh", "-c", ":", stderr=theirs)
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            shown = ""
            while piece := terminal.read(4096):
                shown += piece.decode()
    else:
        shown = machine.run("sh", "-c", ":").stderr
    _, *lines = shown.partition("configuring in")[2].strip().split("\n")
    assert len(lines) == 1
    assert ("step 9 of 9" if on_terminal else "9 steps") in lines[0]

    machine.run("sh", "-c", ":")
    assert (machine.checkout / "build/setup.log").read_text().count("Generating f") == 9


@pytest.mark.parametrize("step", ["apt", "venv", "pip", "configure", "build"])
def test_an_interrupted_first_run_is_taken_up_again(machine, step):
    machine.set(**{f"stop-{step}": ""})
    status = machine.run("sh", "-c", ":").returncode
    assert status == (2 if step == "build" else -signal.SIGKILL)  # ninja's jobs are apart
    assert machine.built() == "first"
    assert machine.steps()[0] == step


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_checkout_builds_its_own_sources(machine, carry):
    machine.built()
    machine.checkout = carry(machine.checkout, machine.state / "another place")
    (machine.checkout / "source").write_text("second")
    assert machine.built() == "second"
    assert machine.steps() == ["venv", "pip", "configure", "build"]


def test_a_build_directory_that_the_user_configured_is_left_alone(machine):
    theirs = machine.checkout / "build"
    theirs.mkdir()
    for name in ("CMakeCache.txt", "Makefile"):
        (theirs / name).write_text("theirs")
    assert machine.built() == "first"
    assert [path.read_text() for path in theirs.iterdir()] == ["theirs", "theirs"]


def test_a_warning_lets_a_user_run_but_fails_the_tests_until_it_is_fixed(machine):
    def set_up_tests():
        script = 'set -euo pipefail; source "$0"; set_up test'
        return machine.start(
            machine.bin / "bash", "-c", script, machine.checkout / "tools/setup.sh"
        )

    (machine.checkout / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(tiny CXX)\n"
        "add_library(tiny OBJECT sound.cc doubtful.cc)\nadd_custom_target(afec_bench)\n"
    )
    (machine.checkout / "sound.cc").write_text("")
    (machine.checkout / "doubtful.cc").write_text("#warning look here\n")
    assert machine.run("sh", "-c", ":").returncode == 0

    for _ in range(2):
        result = set_up_tests()
        assert result.returncode == 2
        assert "look here" in result.stderr
        assert "sound.cc" not in result.stderr
        assert machine.run("sh", "-c", ":").returncode == 0

    (machine.checkout / "doubtful.cc").write_text("")
    assert set_up_tests().returncode == 0
    assert machine.run("sh", "-c", ":").stderr == ""
    assert set_up_tests().stderr == ""
