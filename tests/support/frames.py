"""The frame, written in NumPy from docs/frame-format.md alone, and flowgraphs around it."""

import re
import zlib

import numpy as np

import pmt
from gnuradio import afec, blocks, gr

from . import ROOT, run_flowgraph

END, PDUS, RELIABLE, SKIP = 1, 2, 4, 8


def sequence(degree, tap, start, length):
    bits = [start >> i & 1 for i in reversed(range(degree))]
    while len(bits) < length:
        bits.append(bits[-degree] ^ bits[-tap])
    return np.array(bits)


def documented_code_ids():
    page = (ROOT / "docs" / "frame-format.md").read_text()
    rows = re.findall(r"^\| (\d+) to \d+ \| (\w+(?:, \w+)+) \|$", page, re.MULTILINE)
    return {n: int(first) + i for first, names in rows for i, n in enumerate(names.split(", "))}


def build_frame(
    rung, payload=b"", *, symbols=8192, offset=0, number=0, stream=0, flags=0, header=None
):
    modulation, code = rung.split(":")
    bits = {"bpsk": 1, "qpsk": 2}[modulation]
    if header is None:
        code_id = documented_code_ids().get(code, 512 + zlib.crc32(code.encode()) % 512)
        header = 1 << 13 | (bits - 1) << 10 | code_id
    count = (symbols - 384) // 128

    codec = afec.Codec(code)
    size = codec.longest_message(124 * count * bits // 8)
    fields = ((stream, 2), (number, 2), (flags, 1), (offset, 6), (len(payload), 2))
    body = (b"".join(v.to_bytes(n, "big") for v, n in fields) + payload).ljust(size - 4, b"\0")
    coded = np.unpackbits(codec.encode(body + (zlib.crc32(body) ^ header).to_bytes(4, "big")))
    sent = sequence(15, 14, 0x4D39, 124 * count * bits)
    sent[: coded.size] ^= coded
    data = 2.0 * sent - 1
    if bits == 2:
        data = (data[::2] + 1j * data[1::2]) / np.sqrt(2)

    words = [(v & (i + 128)).bit_count() % 2 for v in divmod(header, 256) for i in range(128)]
    head = np.r_[sequence(7, 6, 0x4B, 128), sequence(9, 5, 0x16D, 256) ^ words]
    pilots = 2 * sequence(11, 9, 0x59D, 4 * count).reshape(count, 4) - 1
    return np.r_[2 * head - 1, np.c_[data.reshape(count, 124), pilots].ravel()].astype("c8")


def add_noise(rng, symbols, esn0_db):
    noise = rng.standard_normal((*symbols.shape, 2), dtype=np.float32).view(np.complex64)[..., 0]
    return symbols + noise * np.float32(np.sqrt(0.5 / 10 ** (esn0_db / 10)))


def frames_of(data, rung="qpsk:none", decisions=(), **settings):
    """The framer's symbols for some bytes, one frame a row."""
    top = gr.top_block()
    framer, sink = afec.framer(rung, **({"stream": 0} | settings)), blocks.vector_sink_c()
    top.connect(blocks.vector_source_b(list(data)), framer, sink)
    for decision in decisions:
        framer._post(pmt.intern("decisions"), pmt.to_pmt(decision))
    run_flowgraph(top)
    return np.array(sink.data(), np.complex64).reshape(-1, settings.get("frame_symbols", 8192))


class Reception:
    """Runs a deframer over symbols and keeps everything that it put out."""

    def __init__(self, symbols, **settings):
        top = gr.top_block()
        self.deframer, sink = afec.deframer(**settings), blocks.vector_sink_b()
        self.link_sink = afec.link_sink(frame_symbols=settings.get("frame_symbols", 8192))
        top.connect(blocks.vector_source_c(np.ravel(symbols)), self.deframer, sink)
        top.connect((self.deframer, 1), self.link_sink)
        stores = {port: blocks.message_debug() for port in ("reports", "pdus")}
        for port, store in stores.items():
            top.msg_connect(self.deframer, port, store, "store")
        run_flowgraph(top)

        self.data = bytes(sink.data())
        self.tags = [(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]
        self.counts = self.deframer.counts()
        self.reports = stored(stores["reports"])
        self.pdus = [bytes(vector) for _, vector in stored(stores["pdus"])]


def stored(message_debug):
    messages = (message_debug.get_message(i) for i in range(message_debug.num_messages()))
    return [pmt.to_python(message) for message in messages]
