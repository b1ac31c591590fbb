"""What the transmitter has to say, as it runs and at its end."""

import argparse
import math

from ..._link import describe_rung
from ...link.radio._sending import Sending
from ..common import DATA_LOST, DONE
from ..files import output_name
from .console import Console, datagrams, decibels, size


def status(link: Sending) -> str:
    counts = link.framer.counts()
    parts = [f"{link.time_s:.1f} s", link.framer.rung(), f"sent {size(counts.bytes_sent)}"]
    if link.datagrams:
        parts += [f"queue {counts.queue_s:.2f} s", f"dropped {_dropped(link):,}"]
    if counts.bytes_resent:
        parts.append(f"again {size(counts.bytes_resent)}")
    if link.listener:
        parts.append(f"Es/N0 {decibels(link.controller.esn0_db()).strip()}")
        parts.append(f"reports {link.listener.reports_received}")
    if math.isfinite(counts.loop_delay_s):
        parts.append(f"delay {counts.loop_delay_s:.2f} s")
    return "  ".join(parts)


def _dropped(link: Sending) -> int:
    return link.framer.counts().pdus_dropped + (link.datagrams.dropped if link.datagrams else 0)


def capacity(link: Sending) -> str:
    signal, rung = link.settings.signal, link.framer.rung()
    bits_per_s = 8 * describe_rung(rung, signal.frame_symbols).capacity / signal.frame_s
    return f"{rung} carries {bits_per_s / 1e3:,.0f} kbit/s"


def conclude(args: argparse.Namespace, link: Sending, console: Console) -> int:
    counts, signal = link.framer.counts(), link.settings.signal
    underflows = console.underflows + link.underflows
    if underflows:
        console.say(f"warning: the radio ran dry {underflows:,} times; lower --samp-rate")
    elif link.pace.shortfall:
        console.say(
            f"warning: the radio had no samples for {link.pace.shortfall:.0%} of the time; "
            "lower --samp-rate"
        )
    if link.listener and link.listener.bad_datagrams:
        console.say(
            f"warning: ignored {link.listener.bad_datagrams:,} bad datagrams on the return path"
        )
    if dropped := _dropped(link):
        console.say(f"warning: dropped {datagrams(dropped)} that came too fast; {capacity(link)}")

    if error := link.errors[1]:
        closed = isinstance(error, BrokenPipeError)
        problem = (
            "the output pipe was closed"
            if closed
            else f"{output_name(args.iq_file)}: {error.strerror}"
        )
    elif counts.timed_out:
        problem = f"gave up after {args.time_limit:g} s in which the receiver confirmed nothing new"
    elif args.input is not None and (
        not counts.input_ended or counts.bytes_sent < counts.bytes_taken
    ):
        problem = f"the duration ended after {counts.bytes_sent:,} bytes, before the input did"
    elif args.input is not None and args.reliable and not counts.confirmed:
        problem = "the duration ended before the receiver had confirmed everything"
    elif args.input is not None and counts.bytes_skipped:
        problem = (
            f"the receiver started again, and lacks the first {counts.bytes_skipped:,} bytes; "
            "only its earlier run has them"
        )
    else:
        again = f" (and {counts.bytes_resent:,} again)" if counts.bytes_resent else ""
        sent = f"{counts.bytes_sent:,} bytes{again}"
        if link.datagrams:
            sent = datagrams(link.datagrams.datagrams - dropped)
        is_told = not link.sink or underflows or link.sink.radio.driver.reports_underflows
        console.say(
            f"sent {sent} in {counts.frames:,} frames, "
            f"{link.time_s:.1f} s at {signal.symbol_rate / 1e3:g} ksym/s"
            + ("; the receiver has confirmed them" if counts.confirmed else "")
            + ("" if is_told else "; underflows unknown")
        )
        return DONE
    console.say(f"error: {problem}")
    return DATA_LOST
