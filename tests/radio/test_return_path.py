"""Reports over UDP: what is believed, what is not, and the bytes on the wire."""

import hmac
import socket
import struct
import time
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmt
from gnuradio import blocks, gr
from gnuradio.afec import report_receiver, report_sender
from gnuradio.afec.control import Receipt, Report, _pmt
from gnuradio.afec.link.return_path._datagrams import Listener, Speaker

KEY = b"sixteen bytes or more"
REPORT = Report(
    1.5, 1.6, 7, 3, 2, 1, 900, 11, 4.25, 0.5, 1.25, "qpsk:v27", Receipt(5, 6, (9, 2**48))
)


@pytest.fixture(autouse=True)
def _no_key_from_outside(monkeypatch):
    monkeypatch.delenv("AFEC_KEY", raising=False)


def sealed(message):
    return message + hmac.digest(KEY, message, "sha256")[:16]


def session(listener, now_s=0):
    """A speaker that the listener believes, and all that it has said."""
    speaker = Speaker(KEY)
    said = [speaker.say(REPORT)]
    speaker.hear(listener.hear(said[0], now_s))
    said.append(speaker.say(REPORT))
    assert listener.hear(said[1], now_s) == REPORT
    return speaker, said


def test_a_sender_written_from_the_manual_is_believed():
    body = struct.pack(">ddQIIIQQ5d", 1.5, 1.6, 7, 3, 2, 1, 900, 11, 4.25, 0.5, 1.25, 0, 0)
    body += bytes.fromhex("03 0005 0006 02 08 00000000000009 01000000000000") + b"qpsk:v27"
    listener = Listener(KEY)
    challenge = listener.hear(sealed(b"AFEC\2\0whatever" + (1).to_bytes(8) + bytes(8) + body), 0)
    token = challenge[22:30]
    assert challenge == sealed(b"AFEC\2\1whatever" + (1).to_bytes(8) + token)
    assert listener.hear(sealed(b"AFEC\2\0whatever" + (2).to_bytes(8) + token + body), 0) == REPORT


@pytest.mark.parametrize(
    "report",
    [
        Report(0.0, 0.1),
        replace(REPORT, esn0_db=0.0, receipt=Receipt(0, 0, ())),
        replace(REPORT, rung="q" * 255, receipt=Receipt(65535, 65535, tuple(range(128)))),
    ],
)
def test_reports_arrive_unchanged_in_one_ethernet_frame(report):
    listener = Listener(KEY)
    datagram = session(listener)[0].say(report)
    assert listener.hear(datagram, 0) == report
    assert len(datagram) <= 1452


def test_any_damage_or_another_key_is_refused():
    listener = Listener(KEY)
    good = session(listener)[0].say(REPORT)
    flipped = [good[:i] + bytes([good[i] ^ 1]) + good[i + 1 :] for i in range(len(good))]
    cut = [good[:i] for i in range(len(good))]
    for bad in [*flipped, *cut, good + b"\0", Speaker(b"").say(REPORT)]:
        with pytest.raises(ValueError, match=r"version|key"):
            listener.hear(bad, 0)
    assert listener.hear(good, 0) == REPORT


@given(st.integers(0, 120), st.binary(max_size=9), st.integers(0, 9))
def test_a_peer_with_the_key_cannot_pass_a_bad_field(at, junk, removed):
    listener = Listener(KEY)
    good = session(listener)[0].say(REPORT)[:-16]
    try:
        heard = listener.hear(sealed(good[: 30 + at] + junk + good[30 + at + removed :]), 0)
    except ValueError:
        return
    assert Report.from_dict(_pmt.to_dict(_pmt.from_dict(heard.to_dict()))) == heard
    assert 0 <= heard.frames_lost <= heard.frames
    assert heard.esn0_db is None or abs(heard.esn0_db) <= 100


def test_nothing_is_believed_twice_whichever_end_restarts():
    listener = Listener(KEY)
    first, recorded = session(listener)
    recorded += [first.say(REPORT), first.say(REPORT)]
    assert [listener.hear(datagram, 0) for datagram in recorded[::-1]] == [REPORT, None, None, None]

    second, _ = session(listener, now_s=10)
    for victim in (listener, Listener(KEY)):
        assert not any(isinstance(victim.hear(datagram, 20), Report) for datagram in recorded * 2)
    assert listener.hear(second.say(REPORT), 20) == REPORT


def test_an_old_challenge_does_not_disturb_a_session():
    speaker, listener = Speaker(KEY), Listener(KEY)
    old = Listener(KEY).hear(speaker.say(REPORT), 0)
    speaker.hear(listener.hear(speaker.say(REPORT), 0))
    speaker.hear(old)
    assert listener.hear(speaker.say(REPORT), 0) == REPORT


def test_a_second_receiver_waits_until_the_first_is_silent():
    listener = Listener(KEY)
    session(listener)
    assert listener.hear(Speaker(KEY).say(REPORT), 0.5) is None
    session(listener, now_s=1.5)


def test_a_peer_cannot_fill_the_symbol_table():
    listener = Listener(KEY)
    speaker, _ = session(listener)
    heard = {listener.hear(speaker.say(replace(REPORT, rung=f"r{i}")), 0).rung for i in range(2000)}
    assert len(heard) <= 1025


def until(condition, step=lambda: None):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        step()
        time.sleep(0.005)


@pytest.mark.parametrize("saved_as", ["utf-8-sig", "utf-16"])
def test_blocks_carry_reports_and_count_what_is_bad(tmp_path, monkeypatch, saved_as):
    (tmp_path / "key").write_bytes((KEY.decode() + "\r\n").encode(saved_as))
    receiver = report_receiver(0, key_file=tmp_path / "key")
    stranger = report_sender(receiver.port)
    monkeypatch.setenv("AFEC_KEY", KEY.decode())
    sender = report_sender(f"localhost:{receiver.port}")
    top, store, idle = gr.top_block(), blocks.message_debug(), blocks.message_strobe(pmt.PMT_T, 50)
    top.msg_connect(receiver, "reports", store, "store")
    top.msg_connect(idle, "strobe", sender, "reports")
    top.msg_connect(idle, "strobe", stranger, "reports")

    def post(block):
        block.to_basic_block()._post(pmt.intern("reports"), _pmt.from_dict(REPORT.to_dict()))

    top.start()
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as other:
            for junk in (b"", pmt.serialize_str(pmt.PMT_T), bytes(60_000)):
                other.sendto(junk, ("127.0.0.1", receiver.port))
        post(stranger)
        until(lambda: receiver.bad_datagrams == 4 and sender.bad_messages)
        until(store.num_messages, lambda: post(sender))
    finally:
        top.stop()
        top.wait()
    assert Report.from_dict(_pmt.to_dict(store.get_message(0))) == REPORT
    assert (sender.answered(), stranger.answered()) == (True, False)


def test_a_flood_of_reports_is_thinned():
    receiver = report_receiver(0)
    assert sum(receiver._may_pass(100 + i / 5000) for i in range(10_000)) == pytest.approx(
        600, abs=2
    )


def test_a_port_alone_is_on_loopback_and_cannot_be_taken_twice():
    receiver = report_receiver(0)
    assert receiver._socket.getsockname()[0] == "127.0.0.1"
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
