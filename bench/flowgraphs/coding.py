"""What the stream blocks and Python add to the time of a bare decoder."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Row, alternate
from numpy.typing import NDArray

from gnuradio import afec, blocks, gr

Llrs = NDArray[np.float32]


def noisy_messages(code: str, n: int) -> Llrs:
    messages = np.random.default_rng(1).integers(0, 256, (64, n), dtype=np.uint8)
    return afec.bpsk_llrs(afec.Codec(code).encode(messages), 6.79, 1)


def bare_speed(code: str, llr: Llrs, n: int, repeats: int) -> float:
    codec = afec.Codec(code)
    start = time.perf_counter()
    for _ in range(repeats):
        codec.decode_soft(llr, n)
    return 8 * n * len(llr) * repeats / (time.perf_counter() - start)


def block_speed(make_decoder: Callable[[], Any], llr: Llrs, n: int, repeats: int) -> float:
    """By the wall clock, with the decoder on one core and the other blocks on another."""
    total = n * len(llr) * repeats
    # A vector source copies one float at a time, and is slower than the decoders.
    with tempfile.NamedTemporaryFile() as file:
        llr.tofile(file.name)
        source = blocks.file_source(gr.sizeof_float, file.name, repeat=True)
    top = gr.top_block()
    decoder, ending = make_decoder(), (blocks.head(1, total), blocks.null_sink(1))
    top.connect(source, decoder, *ending)
    *_, own_core = cores = sorted(os.sched_getaffinity(0))
    for block in (source, *ending):
        block.set_processor_affinity(cores[:1])
    decoder.set_processor_affinity([own_core])
    start = time.perf_counter()
    top.run()
    return 8 * total / (time.perf_counter() - start)


def call_rate(calls: int = 50_000) -> float:
    """Calls a second on one byte of no code, so all of whose time is overhead."""
    decode, llr = afec.Codec("none").decode_soft, np.ones(8, np.float32)
    start = time.thread_time()
    for _ in range(calls):
        decode(llr, 1)
    return calls / (time.thread_time() - start)


def rows(wanted: Callable[[str], bool]) -> Iterator[Row]:
    # Runs last over a second, since starting and stopping a flowgraph takes some 30 ms.
    for name, code, n, repeats in (
        ("decoder", "v27", 1024, 800),
        ("decoder", "v29", 1024, 300),
        ("decoder", "turbo13", 768, 800),
        ("decoder", "turbo13(iterations=6,early_stop=0)", 768, 300),
        ("convolutional_decoder", "v27", 1024, 800),
    ):
        if wanted(work := f"{name} block, {code}"):
            settings = (code, n) if name == "decoder" else (code,)
            make_decoder = partial(getattr(afec, name), *settings, soft=True)
            llr = noisy_messages(code, n)
            ours, bare = alternate(
                partial(block_speed, make_decoder, llr, n, repeats),
                partial(bare_speed, code, llr, n, repeats),
                rounds=9,
            )
            yield Row(work, "the bare decoder", ours, bare, 0.8, scales_with_vectors=False)

    if wanted(work := "Python call overhead"):
        ours, limit = alternate(call_rate, lambda: 1 / 3e-6)
        yield Row(work, "3 microseconds a call", ours, limit, 1, "call", scales_with_vectors=False)
