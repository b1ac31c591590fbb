#!/usr/bin/env python3
"""Sends live H.264 one way through Rayleigh fading, and counts the pictures that are damaged.

ffmpeg feeds afec_tx.py, whose samples go through the channel to afec_rx.py. It runs in real time.
"""

import argparse
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from hosts import APPS, background, output

from gnuradio import afec, blocks, gr

SYMBOL_RATE, SPS, ESN0_DB, AMPLITUDE = 2e6, 2, 15, 0.7
RUNG = "qpsk:long_ldpc(rate=27/80)"
FFMPEG = ["ffmpeg", "-nostdin", "-v", "quiet"]


def encode(path: Path, seconds: float) -> None:
    """A transport stream of 0.84 Mb/s, with a key frame each second."""
    source = ["-f", "lavfi", "-i", f"testsrc2=size=640x360:rate=25:duration={seconds}"]
    rate = ["-b:v", "720k", "-maxrate", "720k", "-bufsize", "120k", "-muxrate", "840k"]
    output(
        [*FFMPEG, *source, "-c:v", "libx264", "-tune", "zerolatency", "-g", "25", *rate, str(path)]
    )


def pictures(path: Path) -> list[str]:
    lines = output([*FFMPEG, "-i", str(path), "-vsync", "passthrough", "-f", "framemd5", "-"])
    return [line.split()[-1] for line in lines.splitlines() if not line.startswith("#")]


def send(video: Path, seconds: float, doppler_hz: float, flags: list[str], seed: int) -> bytes:
    signal = ["--symbol-rate", str(SYMBOL_RATE), "--samp-rate", str(SPS * SYMBOL_RATE)]
    with socket.socket(type=socket.SOCK_DGRAM) as viewer:
        viewer.bind(("127.0.0.1", 0))
        tx = [sys.executable, str(APPS / "afec_tx.py"), "--udp-in", "0", "--out-file", "-"]
        tx += ["--duration", str(seconds + 5), *signal, *flags]
        rx = [sys.executable, str(APPS / "afec_rx.py"), "--in-file", "-", *signal]
        rx += ["--udp-out", str(viewer.getsockname()[1])]
        with (
            background(tx, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sender,
            background(rx, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as receiver,
        ):
            assert sender.stdout and sender.stderr and receiver.stdin  # noqa: PT018
            said = next(line for line in sender.stderr if "taking datagrams" in line)
            address = said.split(" at ")[1].partition(";")[0]
            power = AMPLITUDE**2 * afec.pulse_shaper(SPS).mean_power()
            fade = afec.fades.rayleigh(doppler_hz, seed=seed)
            top = gr.top_block()
            top.connect(
                blocks.file_source(8, f"/dev/fd/{sender.stdout.fileno()}"),
                afec.fading_channel(fade, ESN0_DB, SPS * SYMBOL_RATE, SPS, seed, power),
                blocks.file_sink(8, f"/dev/fd/{receiver.stdin.fileno()}"),
            )
            top.start()
            play = [*FFMPEG, "-re", "-i", str(video), "-c", "copy", "-muxrate", "840k"]
            with background([*play, "-f", "mpegts", f"udp://{address}?pkt_size=1316"]):
                received = bytearray()
                viewer.settimeout(1)
                while sender.poll() is None:
                    try:
                        received += viewer.recv(2048)
                    except TimeoutError:
                        continue
            top.stop()
            top.wait()
    return bytes(received)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--doppler", type=float, nargs="+", default=[3, 30, 100])
    parser.add_argument("--latency", default="0.2")
    parser.add_argument("--mode", default=RUNG)
    parser.add_argument("--duration", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1000)
    args = parser.parse_args()
    flags = ["--mode", args.mode, "--latency", args.latency]
    print("| Doppler, Hz | pictures | damaged |\n|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        video, copy = Path(folder, "video.ts"), Path(folder, "copy.ts")
        encode(video, args.duration)
        sent = pictures(video)
        for doppler_hz in args.doppler:
            copy.write_bytes(send(video, args.duration, doppler_hz, flags, args.seed))
            damaged = len(set(sent) - set(pictures(copy)))
            print(f"| {doppler_hz:g} | {len(sent):,} | {damaged / len(sent):.2%} |", flush=True)


if __name__ == "__main__":
    main()
