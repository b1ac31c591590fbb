"""Reports over UDP: what is believed, what is not, and the bytes on the wire."""

import contextlib
import socket
import time

import pytest

import pmt
from gnuradio import blocks, gr
from gnuradio.afec import report_receiver, report_sender

from support.reports import PACKED, REPORT, datagram, fields_of, message_of
from support.running import running, wait_until

KEY = b"sixteen bytes or more"
BODY = b"\x08qpsk:v27" + PACKED
HEARD = REPORT | {"rung": "qpsk:v27"}


@pytest.fixture(autouse=True)
def _key(monkeypatch):
    monkeypatch.setenv("AFEC_KEY", KEY.decode())


class Listening(gr.top_block):
    def __init__(self, port=0, **settings):
        super().__init__()
        self.block, self._store = report_receiver(port, **settings), blocks.message_debug()
        self.msg_connect(self.block, "reports", self._store, "store")

    def counts(self):
        return self.block.reports_received, self.block.reports_ignored, self.block.bad_datagrams

    def reports(self):
        wait_until(lambda: self._store.num_messages() == self.block.reports_received)
        return [fields_of(self._store.get_message(i)) for i in range(self.block.reports_received)]


@contextlib.contextmanager
def listening(**settings):
    top = Listening(**settings)
    with running(top), socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.settimeout(30)
        peer.connect(("127.0.0.1", top.block.port))
        yield top, Peer(top, peer)


class Peer:
    """A sender of reports, written from the manual."""

    def __init__(self, listener, connected, name=b"my name!"):
        self._listener, self.socket = listener, connected
        self._name, self._far, self._counter = name, bytes(8), 0

    def make(self, body=BODY):
        self._counter += 1
        return datagram(KEY, 0, self._name, self._far, self._counter, body)

    def send(self, data):
        """Whether it was received, ignored or bad."""
        before = self._listener.counts()
        self.socket.send(data)
        wait_until(lambda: self._listener.counts() != before)
        changes = [a != b for a, b in zip(before, self._listener.counts(), strict=True)]
        fate = ["received", "ignored", "bad"][changes.index(True)]
        self.reply = None if fate == "bad" else self.socket.recv(2048)
        return fate

    def greet(self):
        """Whether the listener has offered a session."""
        assert self.send(self.make()) == "ignored"
        if self.reply[14:22] == self._name:
            self._far = self.reply[6:14]
        return self.reply[14:22] == self._name


def test_a_sender_written_from_the_manual_is_believed():
    with listening() as (top, peer):
        assert peer.greet()
        offer = peer.reply[6:14]
        assert peer.reply == datagram(KEY, 0, offer, b"my name!", 0, b"")
        assert peer.send(peer.make()) == "received"
        assert peer.reply == datagram(KEY, 1, offer, b"my name!", 1, b"")
        assert top.reports() == [HEARD]


def test_any_damage_or_another_key_is_refused():
    with listening() as (_, peer):
        peer.greet()
        good = peer.make()
        flipped = [good[:i] + bytes([good[i] ^ 1]) + good[i + 1 :] for i in range(len(good))]
        cut = [good[:i] for i in range(len(good))]
        others = [good + b"\0", datagram(b"", 0, bytes(8), bytes(8), 9, BODY), peer.reply]
        assert {peer.send(bad) for bad in [*flipped, *cut, *others]} == {"bad"}
        assert peer.send(good) == "received"


@pytest.mark.parametrize("body", [b"\0", b"\xff" + PACKED, b"\1\x1b" + PACKED, BODY[:-1]])
def test_a_peer_with_the_key_cannot_pass_a_bad_report(body):
    with listening() as (_, peer):
        peer.greet()
        assert [peer.send(peer.make(each)) for each in (body, BODY)] == ["bad", "received"]


def test_a_sender_of_another_version_is_named(capfd):
    with listening() as (_, peer):
        assert peer.send(b"AFEC\1" + bytes(124)) == "bad"
    assert "of version 1, not 2; upgrade both ends" in "".join(capfd.readouterr())


def test_nothing_is_believed_twice_even_after_a_restart():
    with listening() as (_, peer):
        peer.greet()
        recorded = [peer.make() for _ in range(3)]
        assert [peer.send(each) for each in recorded[::-1] * 2] == ["received"] + 5 * ["ignored"]
    with listening() as (_, peer):
        assert {peer.send(each) for each in recorded * 2} == {"ignored"}


def test_a_second_receiver_waits_until_the_first_is_silent():
    with listening() as (top, first):
        first.greet()
        last_heard_s = time.monotonic()
        assert first.send(first.make()) == "received"
        second = Peer(top, first.socket, b"another!")
        wait_until(second.greet)
        assert time.monotonic() - last_heard_s >= 1
        assert [peer.send(peer.make()) for peer in (second, first)] == ["received", "ignored"]


def test_a_flood_is_thinned_and_cannot_fill_the_symbol_table():
    with listening() as (top, peer):
        peer.greet()
        start_s, sent = time.monotonic(), 0
        while top.block.reports_received < 1100:
            peer.socket.send(peer.make(b"\x08%08d" % (sent := sent + 1) + PACKED))
            peer.socket.recv(2048)
        assert top.block.reports_received <= 200 * (1 + time.monotonic() - start_s)
        assert sum("rung" in report for report in top.reports()) == 1024


def post(sender, fields=HEARD):
    sender.to_basic_block()._post(pmt.intern("reports"), message_of(fields))


def arrives(sender, listener, fields=HEARD):
    post(sender, fields)
    return listener.block.reports_received > 0


def sending(*senders):
    top, idle = gr.top_block(), blocks.message_strobe(pmt.PMT_T, 50)
    for sender in senders:
        top.msg_connect(idle, "strobe", sender, "reports")
    return running(top)


@pytest.mark.parametrize("saved_as", ["utf-8-sig", "utf-16"])
def test_blocks_carry_reports_and_count_what_is_bad(tmp_path, monkeypatch, saved_as):
    (tmp_path / "key").write_bytes((KEY.decode() + "\r\n").encode(saved_as))
    with listening(key_file=tmp_path / "key") as (top, peer):
        sender = report_sender(f"localhost:{top.block.port}")
        monkeypatch.delenv("AFEC_KEY")
        stranger = report_sender(top.block.port)
        for junk in (b"", pmt.serialize_str(pmt.PMT_T), bytes(60_000)):
            assert peer.send(junk) == "bad"
        with sending(sender, stranger):
            post(stranger)
            wait_until(lambda: top.block.bad_datagrams == 4 and sender.bad_messages)
            wait_until(lambda: arrives(sender, top))
        assert top.reports()[0] == HEARD
    assert (sender.answered(), stranger.answered()) == (True, False)


def test_the_longest_report_arrives_whole():
    longest = HEARD | {"rung": "q" * 255, "missing": list(range(0, 2**48, 2**41))}
    with listening() as (top, _), sending(sender := report_sender(top.block.port)):
        wait_until(lambda: arrives(sender, top, longest))
        assert top.reports()[0] == longest


def test_a_sender_finds_a_listener_that_has_started_again():
    with socket.socket(type=socket.SOCK_DGRAM) as relay, contextlib.ExitStack() as stack:
        relay.bind(("127.0.0.1", 0))
        relay.settimeout(30)
        stack.enter_context(sending(sender := report_sender(relay.getsockname()[1])))

        def relayed(peer):
            post(sender)
            data, place = relay.recvfrom(2048)
            fate = peer.send(data)
            relay.sendto(peer.reply, place)
            return fate == "received"

        for _ in range(2):
            with listening() as (_, peer):
                wait_until(lambda: relayed(peer))
                assert all(relayed(peer) for _ in range(10))


def test_a_port_alone_is_on_loopback_and_cannot_be_taken_twice():
    receiver = report_receiver(0)
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", receiver.port))  # which a listener on every address would refuse
    with pytest.raises(ValueError, match="already in use"):
        report_receiver(receiver.port)


@pytest.mark.parametrize("address", ["", "localhost", "127.0.0.1:", "0", "65536", "::1:80", "-1"])
def test_bad_addresses(address):
    with pytest.raises(ValueError, match="HOST:PORT"):
        report_sender(address)


@pytest.mark.parametrize("key", ["", "short\n", "x" * 5000])
def test_a_key_that_is_given_must_be_usable(tmp_path, key):
    (tmp_path / "key").write_text(key)
    with pytest.raises(ValueError, match="from 16 to 4096"):
        report_receiver(0, key_file=tmp_path / "key")
