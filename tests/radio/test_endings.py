"""When a program leaves a radio, which never ends by itself, and what it prints meanwhile."""

import os
import time

import numpy as np
import pytest

from gnuradio import afec, blocks, gr
from gnuradio.afec._running import run_watching
from gnuradio.afec.cli.air.console import Console, _rows
from gnuradio.afec.link.radio import _receiving, _sending
from gnuradio.afec.link.radio._drivers import Queue
from gnuradio.afec.link.radio._radios import Radio, RadioError, Tuned
from gnuradio.afec.link.radio._receiving import Ending, Receiving, Reception
from gnuradio.afec.link.radio._signal import Signal

from support import run_flowgraph

SIGNAL = Signal(samples_per_symbol=2, frame_symbols=1024)


class Endless(gr.sync_block):
    """Gives its samples, and then zeros or, if it is `stalling`, nothing."""

    def __init__(self, samples, stalling=False):
        super().__init__("endless", None, [np.complex64])
        self._samples, self._stalling = samples, stalling

    def work(self, _, outputs):
        out = outputs[0]
        now, self._samples = np.split(self._samples, [len(out)])
        out[:] = np.pad(now, (0, len(out) - len(now)))
        return len(now) if self._stalling else len(out)


def transmission(**options):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    sender = afec.transmitter(frame_symbols=1024, **options)
    top.connect(afec.pattern_source(length=2000), sender, sink)
    run_flowgraph(top)
    return np.array(sink.data(), np.complex64)


def as_radio(block):
    radio = Radio(kind="rtl", frequency_hz=1e8)
    return Tuned(
        block=block, radio=radio, sample_rate=1e6, bandwidth_hz=None, gain=None, queue=Queue(0)
    )


def receive(source, **settings):
    link = Receiving(Reception(signal=SIGNAL, **settings), as_radio(source))
    run_watching(link, link.poll)
    return link


def test_it_ends_with_the_stream_unless_told_to_keep_listening():
    assert receive(Endless(transmission())).ending == Ending.STREAM
    twice = np.r_[transmission(stream=1), np.zeros(10**6), transmission(stream=2)]
    link = receive(Endless(twice), keep_listening=True, duration_s=1.5)
    assert (link.ending, link.deframer.counts().bytes_delivered) == (Ending.DURATION, 4000)


def test_the_time_limit_runs_from_the_last_frame():
    link = receive(Endless(np.r_[np.zeros(10**6), transmission(frame_limit=6)]), time_limit_s=0.2)
    assert (link.ending, link.deframer.counts().frames_intact) == (Ending.TIME_LIMIT, 6)


def test_a_radio_that_stops_does_not_hang_it(monkeypatch):
    monkeypatch.setattr(_receiving, "_STALL_S", 0.2)
    assert receive(Endless(np.zeros(100), stalling=True)).ending == Ending.STALL


def test_a_radio_that_takes_nothing_does_not_hang_a_transmitter(monkeypatch):
    class Stuck(gr.sync_block):
        def work(self, *_):
            time.sleep(0.01)
            return 0

    monkeypatch.setattr(_sending, "_STALL_S", 0.2)
    sink = as_radio(Stuck("stuck", [np.complex64], None))
    link = _sending.Sending(_sending.Transmission(signal=SIGNAL, rung="qpsk:none"), None, sink)
    with pytest.raises(RadioError, match="took no sample"):
        run_watching(link, link.poll)


def test_a_status_that_is_too_wide_loses_nothing():
    line = "LOCK   16.9 dB  +4.09 kHz  256nuqam:long_ldpc(rate=49/80)  loss 0%  overflows 0  1.2 MB"
    assert _rows(line, 100) == [line]
    assert _rows(f"{line}  I/Q swapped  2 spurs", 80) == [
        "LOCK   16.9 dB  +4.09 kHz  256nuqam 49/80  loss 0%  overflows 0  1.2 MB",
        "I/Q swapped  2 spurs",
    ]


@pytest.mark.parametrize("descriptor", [1, 2])
def test_what_drivers_print_is_counted_or_passed_to_standard_error(capfd, descriptor):
    console = Console(0)
    with console.catching_drivers():
        os.write(descriptor, b"sOOsOsU0sO[INFO] hasOption, busUsage\n" + b"again\n" * 3 + b"OsO")
    assert (console._marks["O"], console.underflows) == (4, 1)
    assert capfd.readouterr() == ("", "[INFO] hasOption, busUsage\nagain\n")
