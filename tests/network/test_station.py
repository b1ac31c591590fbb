"""afec_net.py with real clients, in namespaces. Nothing here is timed; bench/network.py is."""

import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from gnuradio.afec.cli.common import run
from gnuradio.afec.cli.net import station

from support.network import DuplexAir, host, skip_unless
from support.radio import build_device
from support.running import wait_until

SIGNAL = ["--samp-rate", "400k", "--sps", 2, "--ladder", "qpsk"]
WITHOUT_RIGHTS = ["setpriv", "--bounding-set=-net_admin", "--inh-caps=-net_admin"]


@pytest.fixture
def hosts():
    with tempfile.TemporaryDirectory() as name:  # a socket's path must be short
        folder = Path(name)
        (folder / "key").write_text("sixteen characters or more")
        with host(folder / "a", 1) as a, host(folder / "b", 2) as b:
            for each in (a, b):
                os.mkfifo(each.folder / "in")
            yield a, b


def pipes(near, far):
    return ["--in-file", near.folder / "in", "--out-file", far.folder / "in", *SIGNAL]


def test_a_keyed_link_on_pipes_outlasts_a_restart_of_either_end(hosts):
    a, b = hosts
    key = ["--key-file", a.folder.parent / "key", "--status", 0.2]
    first = a.start(*pipes(a, b), *key)
    wait_until(lambda: first.text.count(" tx ") > 2)  # it runs alone
    b.start(*pipes(b, a), *key)
    a.wait_to_reach(b)

    for near, far in (a, b), (b, a):
        near.programs[-1].kill()
        if near is b:
            (b.folder / "in").unlink()
            os.mkfifo(b.folder / "in")
        near.start(*pipes(near, far), *key)
        far.wait_to_reach(near)

    last = b.programs[-1]
    wait_until(lambda: all(f" {way} " in last.text.split("is up")[-1] for way in ("tx", "rx")))
    wait_until(last.shows(" tx ", "dB", "qpsk:none", " 366 kbit/s", " ms"))
    last.process.send_signal(signal.SIGINT)
    wait_until(last.ended)
    assert (last.status, "warning" in last.text) == (0, False)
    assert "air0" not in b.run("ip", "link").stdout


def test_other_keys_are_explained_and_no_key_is_warned_of(hosts):
    a, b = hosts
    keyed = a.start(*pipes(a, b), "--key-file", a.folder.parent / "key")
    wait_until(lambda: "nothing is heard" in keyed.text, 60)  # however late the far end starts
    plain = b.start(*pipes(b, a))
    wait_until(lambda: all("heard but refused" in program.text for program in (keyed, plain)), 60)
    assert not b.reaches(a.addresses[0])
    assert [p.text.count("anyone on the frequency can inject") for p in (keyed, plain)] == [0, 1]
    assert (keyed.status, plain.status) == (None, None)

    a.run("ip", "link", "delete", "air0", check=True)
    wait_until(keyed.ended)
    assert (keyed.status, "received 0 bytes" in keyed.text) == (1, True)
    assert keyed.text.endswith("error: the interface was removed\n")


def test_without_rights_it_says_how_to_prepare_an_interface_and_that_works(hosts):
    a, b = hosts
    skip_unless(a.run(*WITHOUT_RIGHTS, "true").returncode == 0, "rights cannot be dropped here")
    refused = a.start(*pipes(a, b), "--mtu", 1400, before=WITHOUT_RIGHTS)
    wait_until(refused.ended)
    assert (refused.status, refused.text.count("\n")) == (2, 1)

    a.run("sh", "-c", refused.text.split(": sudo ")[1].replace("sudo ", ""), check=True)
    allowed = a.start(*pipes(a, b), "--mtu", 1400, "--duration", 0.3, before=WITHOUT_RIGHTS)
    wait_until(allowed.ended)
    assert allowed.status == 0
    assert "mtu 1400" in a.run("ip", "link", "show", "air0").stdout


def test_a_usrp_and_a_pair_of_radios_make_a_link_and_fill_no_buffer(hosts, tmp_path):
    a, b = hosts
    build_device(tmp_path)
    env = dict.fromkeys(("SOAPY_SDR_PLUGIN_PATH", "SOAPY_SDR_ROOT"), str(tmp_path))
    usrp = ["--sink", "usrp", "--args", f"type=soapy,driver=afectest,air={a.folder}"]
    pair = ["--sink", "soapy", "--tx-args", f"driver=afectest,air={b.folder}"]
    pair += ["--source", "rtl", "--rx-args", f"air={b.folder}"]
    rate = ["--samp-rate", "250k", "--sps", 2, "--frame-symbols", 4096, "--ladder", "qpsk"]
    with DuplexAir([a.folder, b.folder], 250e3) as air:
        a.start(*usrp, "--tx-freq", "915M", "--rx-freq", "868M", *rate, env=env)
        b.start(*pair, "--tx-freq", "868M", "--rx-freq", "915M", *rate, env=env)
        a.wait_to_reach(b)
        # These radios take samples as fast as they come, so this is what pacing alone leaves.
        assert air.queued_s < 5
        a.programs[0].process.send_signal(signal.SIGTERM)
        wait_until(a.programs[0].ended)
    assert a.programs[0].status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--address", "10.0.0.1"], "needs its prefix length"),
        (["--address", "fd00::1/64", "--mtu", "600"], "MTU of IPv6"),
        (["--tun", "a name; with spaces"], "interface's name"),
        (["--in-file", "absent"], "mkfifo absent"),
        (["--out-file", "notes"], "notes is not a named pipe"),
        (["--in-file", "out"], "the same pipe"),
        (["--out-file", "-"], "needs named pipes"),
        (["--iq-format", "cs8"], "carry cf32"),
        (["--mode", "fast"], "unknown mode"),
        (["--key-file", "notes"], "must have from 16"),
        (["--max-delay", "0"], "--max-delay"),
        (["--sps", "2.5"], "whole number of samples"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(station.Interface, "opened", None)  # no interface may be touched
    monkeypatch.setattr("warnings.showwarning", None)
    Path("notes").write_text("kept")
    for name in ("in", "out"):
        os.mkfifo(name)
    monkeypatch.setattr(
        sys, "argv", ["afec_net.py", "--in-file", "in", "--out-file", "out", *arguments]
    )
    assert run(station.main) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert (message in line, Path("notes").read_text()) == (True, "kept")
