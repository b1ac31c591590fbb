#!/usr/bin/env python3
"""Measures the IP link with ping, iperf3 and curl, in real time. It needs root."""

import argparse
import bisect
import contextlib
import hashlib
import os
import secrets
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from hosts import (
    APPS,
    FAR,
    Ping,
    background,
    cpu_s,
    emulation,
    output,
    pinging,
    resident_mb,
    unused_name,
    within,
)

import pmt
from gnuradio.afec import DEFAULT_FRAME_SYMBOLS, fades
from gnuradio.afec.link import Loopback, run_loopback
from gnuradio.afec.link.network._emulator import Emulator
from gnuradio.afec.link.network._namespaces import new_namespace

SYMBOL_RATE = 250e3
FRAME_S = DEFAULT_FRAME_SYMBOLS / SYMBOL_RATE
GEOSTATIONARY_S, STORM_S = 0.25, 120

Rows = Iterator[str]


def row(what: str, value: str, goal: str = "", met: bool = True) -> str:
    return f"| {what} | {value} | {goal}{'' if met else ' MISSED'} |"


def key_flags(folder: Path) -> list[object]:
    (folder / "key").write_text(secrets.token_hex(32))
    return ["--key-file", folder / "key"]


def idle_row(where: str, pings: list[Ping], propagation_s: float) -> str:
    frames = [(ping.round_trip_s - 2 * propagation_s) / FRAME_S for ping in pings]
    value = f"median {np.median(frames):.1f}, worst {max(frames):.1f} of {len(frames)}"
    return row(f"idle ping beyond propagation, frames, {where}", value, "8", max(frames) <= 8)


def clear_sky(folder: Path, seed: int) -> Rows:
    cases = [(16, SYMBOL_RATE, []), (2.2, SYMBOL_RATE, key_flags(folder)), (16, 2e6, [])]
    for esn0_db, symbol_rate, key in cases:
        where = f"{esn0_db} dB, {symbol_rate / 1e3:g} ksym/s{', key' * bool(key)}"
        flags = ["--channel", "awgn", "--esn0", esn0_db, "--symbol-rate", symbol_rate]
        with emulation(*flags, "--seed", seed, *key) as link:
            time.sleep(5)
            rate, began_s, spent_s = link.rates["tx"][-1][1], time.time(), cpu_s(link.pid)
            share = link.iperf3(12, "-u", "-b", round(1.05 * rate))
            yield row(
                f"UDP of {rate / 1e3:.0f} kbit/s, {where}", f"{share:.1%}", "92%", share >= 0.92
            )
            for control in ("cubic", "bbr"):
                time.sleep(1)
                share = link.iperf3(15, "-C", control)
                yield row(f"TCP {control}, {where}", f"{share:.1%}", "85%", share >= 0.85)
            cores = (cpu_s(link.pid) - spent_s) / (time.time() - began_s)
            yield row(f"cores for both ends and channels, {where}", f"{cores:.2f}")


def storm_ping_row(
    where: str, pings: list[Ping], link_rates: list[list[tuple[float, float]]], propagation_s: float
) -> str:
    def on_fast_rungs(ping: Ping) -> bool:
        at = (rates[max(bisect.bisect(rates, (ping.sent_s,)) - 1, 0)] for rates in link_rates)
        return all(rate >= 0.5 * SYMBOL_RATE for _, rate in at)

    idle_s = 2 * propagation_s + 8 * FRAME_S
    times_s = np.array([ping.round_trip_s for ping in pings if on_fast_rungs(ping)])
    share = np.mean(times_s < idle_s + 0.5)
    high_s = np.quantile(times_s, 0.95, method="higher")
    value = f"{share:.1%} of {times_s.size}; 95% within {high_s:.2f} s"
    return row(f"pings within {idle_s + 0.5:.2f} s, {where}", value, "95%", bool(share >= 0.95))


def download(folder: Path, seed: int) -> Rows:
    """A file that takes about as long as the storm, by the congestion control of most hosts."""
    data = np.random.default_rng(seed).bytes(7_000_000)
    (folder / "file").write_bytes(data)
    with emulation("--propagation", GEOSTATIONARY_S, "--storm", STORM_S, "--seed", seed) as link:
        route = ["replace", "10.42.0.0/24", "dev", "afec0", "congctl", "cubic"]
        output(within(link.far, "ip", "route", *route))
        server = within(link.far, sys.executable, "-m", "http.server", "-d", folder, 80)
        with background(server):
            with pinging(link.near, 0.103, folder / "pings") as idle:
                time.sleep(6)
            with pinging(link.near, 0.103, folder / "pings") as pings:
                began_s = time.time()
                curl = [
                    "curl",
                    "-sS",
                    "--noproxy",
                    "*",
                    "-o",
                    folder / "copy",
                    f"http://{FAR}/file",
                ]
                output(within(link.near, *curl))
                taken_s = time.time() - began_s
    yield idle_row("emulator, 250 ms each way", idle, GEOSTATIONARY_S)

    is_right = (
        hashlib.sha256((folder / "copy").read_bytes()).digest() == hashlib.sha256(data).digest()
    )
    rates = [rate for time_s, rate in link.rates["rx"] if 0 < time_s - began_s < taken_s]
    value = (
        f"checksum {'right' if is_right else 'wrong'}, {taken_s:.0f} s, "
        f"{8 * len(data) / taken_s / np.mean(rates):.0%} of rungs "
        f"from {min(rates) / 1e3:.0f} to {max(rates) / 1e3:.0f} kbit/s"
    )
    yield row("7 MB by HTTP through the storm, 250 ms each way", value, "right", is_right)
    yield storm_ping_row("meanwhile", pings, [*link.rates.values()], GEOSTATIONARY_S)


def flood(folder: Path, seed: int) -> Rows:
    """UDP does not slow down as TCP does, so this is the harder case for a ping."""
    with emulation("--storm", STORM_S / 2, "--seed", seed, *key_flags(folder)) as link:
        time.sleep(2)
        words = within(link.near, "iperf3", "-c", FAR, "-u", "-b", "2M", "--bidir", "-t", STORM_S)
        with background(words), pinging(link.near, 0.103, folder / "pings") as pings:
            time.sleep(STORM_S / 2 - 2)
    yield storm_ping_row(
        "storm with 2 Mbit/s of UDP each way, key", pings, [*link.rates.values()], 0
    )


def first_answer_s(pings: list[Ping], after_s: float) -> float:
    """How long after that time the first answer came to a ping that was sent since."""
    return min(p.sent_s + p.round_trip_s for p in pings if p.sent_s > after_s) - after_s


def blackouts(folder: Path, seed: int) -> Rows:
    spans_s = [(4, 5), (9, 13), (17, 27)]
    steps = "".join(f"{a},0\n{a + 1e-3},80\n{b},80\n{b + 1e-3},0\n" for a, b in spans_s)
    (folder / "trace.csv").write_text(f"time_s,attenuation_db\n0,0\n{steps}99,0\n")
    flags = ["--trace", folder / "trace.csv", "--propagation", GEOSTATIONARY_S, "--seed", seed]
    with emulation(*flags, *key_flags(folder)) as link:
        with pinging(link.near, 0.05, folder / "pings") as pings:
            time.sleep(link.origin_s + spans_s[-1][1] + 4 - time.time())
        waits_s = [first_answer_s(pings, link.origin_s + end_s) for _, end_s in spans_s]
    if sum(ping.round_trip_s == np.inf for ping in pings) * 0.05 < 10:
        raise RuntimeError("the blackouts did not stop the pings")
    what = "first answer after blackouts of 1, 4 and 10 s, 250 ms each way, key"
    yield row(what, ", ".join(f"{s:.2f} s" for s in waits_s), "3 s", max(waits_s) <= 3)


def restarts(folder: Path, _: int) -> Rows:
    """Two afec_net.py on pipes. The wait counts from the launch, and so includes Python's start."""
    names, key = [unused_name(), unused_name()], key_flags(folder)
    with contextlib.ExitStack() as stack:

        def launch(side: int) -> Callable[[], None]:
            pipes = ["--in-file", folder / names[side], "--out-file", folder / names[1 - side]]
            own = ["--tun", "air0", "--address", f"10.42.0.{side + 1}/24", *pipes, *key]
            words = within(names[side], sys.executable, APPS / "afec_net.py", *own)
            return stack.enter_context(background(words)).kill

        for name in names:
            os.mkfifo(folder / name)
            stack.enter_context(new_namespace(name))
        kills, waits_s = [launch(0), launch(1)], []
        time.sleep(5)
        with pinging(names[0], 0.103, folder / "pings") as idle:
            time.sleep(6)
        for side in (0, 1, 0, 1):
            kills[side]()
            time.sleep(0.5)
            began_s, kills[side] = time.time(), launch(side)
            probe = f"until ping -c 1 -i 0.05 -w 1 {FAR}; do sleep 0.02; done"
            output(within(names[0], "sh", "-c", probe))
            waits_s.append(time.time() - began_s)
    yield idle_row("afec_net.py on pipes", idle, 0)
    value = ", ".join(f"{s:.2f} s" for s in waits_s)
    yield row(
        "first answer after a restart of each end in turn, key", value, "3 s", max(waits_s) <= 3
    )


def full_link(link: Emulator, duration_s: float) -> list[float]:
    """Keeps both queues full for that much link time. Returns each direction's bit/symbol."""
    packet = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(1500, 0))
    link.start()
    while link.ends[0].framer.counts().frames * FRAME_S < duration_s:
        for end in link.ends:
            for _ in range(40 * (end.framer.counts().queue_s < 2)):
                end.framer._post(pmt.intern("pdus"), packet)
        time.sleep(0.02)
    link.stop()
    link.wait()
    counts = [end.deframer.counts() for end in link.ends]
    slots = [
        c.frames_intact + c.frames_failed + c.frames_unknown + c.frames_missing for c in counts
    ]
    return [
        8 * c.bytes_delivered / (n * DEFAULT_FRAME_SYMBOLS)
        for c, n in zip(counts, slots, strict=True)
    ]


def return_path(_: Path, seed: int) -> Rows:
    """The perfect path is the loopback's: it costs no bytes, loses nothing and adds two frames."""
    shares, lost = [], 0
    for each in (seed, seed + 1):
        storm = fades.rain(storm_db=20, storm_s=STORM_S, seed=each)
        delay_s = 2 * GEOSTATIONARY_S + 2 * FRAME_S
        perfect = run_loopback(Loopback(fade=storm, delay_s=delay_s, duration_s=STORM_S, seed=each))
        link = Emulator(
            storm, Loopback.esn0_db, propagation_s=GEOSTATIONARY_S, seed=each, max_delay_s=60
        )
        shares += [goodput / perfect.goodput for goodput in full_link(link, STORM_S)]
        lost += sum(end.deframer.counts().frames_failed for end in link.ends)
    value = ", ".join(f"{share:.1%}" for share in shares) + f"; {lost} frames failed"
    what = "each direction's goodput in two storms, of that with a perfect return path"
    yield row(what, value, "95%", min(shares) >= 0.95)

    link = Emulator(
        fades.awgn(), 10, real_time=False, override="qpsk:long_ldpc(rate=6/11)", max_delay_s=60
    )
    full_link(link, 30)
    rung_bits, counts = link.ends[0].sending().bit_rate / SYMBOL_RATE, link.ends[0].framer.counts()
    cost = 1 - 8 * counts.bytes_sent / (counts.frames * DEFAULT_FRAME_SYMBOLS * rung_bits)
    yield row(f"cost of reports at {rung_bits:.2f} bit/symbol", f"{cost:.2%}", "2%", cost < 0.02)


def memory(folder: Path, seed: int) -> Rows:
    with emulation("--channel", "awgn", "--seed", seed, *key_flags(folder)) as link:
        time.sleep(5)
        offer = round(2 * link.rates["tx"][-1][1])
        words = within(link.near, "iperf3", "-c", FAR, "-u", "-b", offer, "--bidir", "-t", 700)
        sizes_mb = []
        with background(words) as client:
            for _ in range(10):
                time.sleep(60)
                sizes_mb.append(resident_mb(link.pid))
            if client.poll() is not None:
                raise RuntimeError("iperf3 ended early")
    value = (
        f"{sizes_mb[0]:.1f} MB after 1 min, {sizes_mb[4]:.1f} after 5, {sizes_mb[-1]:.1f} after 10"
    )
    is_flat = max(sizes_mb) - sizes_mb[0] < 2
    yield row("memory of both ends, at twice the capacity each way", value, "flat", is_flat)


def fading(folder: Path, seed: int) -> Rows:
    flags = ["--channel", "rayleigh", "--doppler", 3, "--propagation", GEOSTATIONARY_S]
    for more, goal in ([], 350), (["--reliable"], 550):
        with emulation(*flags, "--seed", seed, *more) as link:
            time.sleep(5)
            rate = link.bit_rate(60, "-C", "cubic") / 1e3
        what = " ".join(["TCP on Rayleigh fading at 3 Hz, 250 ms each way", *more])
        yield row(what, f"{rate:.0f} kbit/s", str(goal), rate >= goal)


PARTS = {
    part.__name__: part
    for part in (clear_sky, download, fading, flood, blackouts, restarts, return_path, memory)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seed", type=int, default=100)
    args = parser.parse_args()
    print("| what | measured | goal |\n|---|---|---|")
    missed = False
    for name in args.only:
        with tempfile.TemporaryDirectory() as folder:
            for line in PARTS[name](Path(folder), args.seed):
                print(line, flush=True)
                missed |= "MISSED" in line
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
