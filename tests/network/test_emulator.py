"""afec_emulator.py with real clients. Nothing here is timed; bench/network.py is."""

import json
import re
import subprocess
import sys

import pytest

from support import ROOT
from support.network import skip_unless

#: A machine of its own, as far as interfaces and the names of namespaces go.
PRIVATE = ["unshare", "--net", "--mount", "sh", "-c", 'mount -t tmpfs none /run && "$@"', "sh"]


@pytest.fixture(scope="module", autouse=True)
def _rights():
    words = [*PRIVATE, "sh", "-c", "ip netns add probe && ip tuntap add probe mode tun"]
    probe = subprocess.run(words, capture_output=True, text=True, check=False)
    skip_unless(probe.returncode == 0, f"no right to make namespaces and TUN: {probe.stderr}")


def emulate(*arguments, folder=None, first="true", before=()):
    """It ends by listing the namespaces that are left."""
    script = f'{first}; "$@"; status=$?; echo "left: $(ip netns list)" >&2; exit $status'
    program = [*before, sys.executable, ROOT / "apps" / "afec_emulator.py", *arguments]
    words = [*PRIVATE, "sh", "-c", script, "sh", *map(str, program)]
    return subprocess.run(
        words, capture_output=True, text=True, timeout=110, cwd=folder, check=False
    )


def test_ping_iperf3_and_a_download_work_through_a_storm(tmp_path, rng):
    (tmp_path / "file").write_bytes(rng.bytes(60_000))
    server = f"iperf3 -s >/dev/null & {sys.executable} -m http.server 80 2>/dev/null >&2"
    client = """
        until curl -s --noproxy '*' -o copy http://10.42.0.2/file; do sleep 0.1; done
        ping -c 1 -w 30 fd42::2 && iperf3 -c 10.42.0.2 -u -b 50k -t 1 -J >udp.json && exit 7
    """
    done = emulate(
        *("--depth", 8, "--storm", 20, "--storm-start", 8, "--propagation", "50ms"),
        *("--status", 1, "--server", server, "--", "sh", "-c", client),
        folder=tmp_path,
    )
    assert done.returncode == 7, done.stderr
    assert (tmp_path / "copy").read_bytes() == (tmp_path / "file").read_bytes()
    assert json.loads((tmp_path / "udp.json").read_text())["end"]["sum_received"]["bytes"] > 0
    assert float(re.search(r"time=([\d.]+) ms", done.stdout)[1]) > 100
    for way in ("tx", "rx"):
        assert re.search(rf"{way} +[\d.]+ dB +\w+:long_ldpc\S+ +\d+ kbit/s +\d+ ms", done.stderr)
    assert done.stderr.endswith("left: \n")


def test_a_namespace_of_the_same_name_is_left_alone():
    done = emulate("--ladder", "qpsk", first="ip netns add afec-b")
    assert (done.returncode, "afec-b exists" in done.stderr) == (2, True)
    assert re.search(r"left: afec-b( \(id: \d+\))?\n$", done.stderr)


def test_a_command_that_cannot_run_is_named_and_nothing_is_left():
    done = emulate("--ladder", "qpsk", "--", "no-such-program")
    assert (done.returncode, "no-such-program: No such file" in done.stderr) == (2, True)
    assert done.stderr.endswith("left: \n")


def test_without_rights_it_says_so():
    done = emulate("--ladder", "qpsk", before=["setpriv", "--bounding-set=-sys_admin"])
    assert (done.returncode, done.stderr.splitlines()[0][-16:]) == (2, "run this as root")
