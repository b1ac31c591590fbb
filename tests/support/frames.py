"""The frame, written in NumPy from the manual alone, and flowgraphs around it."""

import functools
import re
import zlib
from collections import namedtuple
from fractions import Fraction

import numpy as np

import pmt
from gnuradio import afec, blocks, gr

from . import ROOT, run_flowgraph

END, PDUS, RELIABLE, SKIP = 1, 2, 4, 8
Modulation = namedtuple("Modulation", "number bits points")


def sequence(degree, tap, start, length):
    bits = [start >> i & 1 for i in reversed(range(degree))]
    while len(bits) < length:
        bits.append(bits[-degree] ^ bits[-tap])
    return np.array(bits)


@functools.cache
def documented_code_ids():
    page = (ROOT / "docs/reference/frame-format.md").read_text()
    rows = re.findall(r"^\| (\d+) to \d+ \| (\w+(?:, \w+)+) \|$", page, re.MULTILINE)
    return {n: int(first) + i for first, names in rows for i, n in enumerate(names.split(", "))}


@functools.cache
def documented_modulations():
    page = (ROOT / "docs/reference/modulations.md").read_text()
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \| (\d) \| (.*) \|$", page, re.MULTILINE)
    table = {}
    for number, name, bits, text in rows:
        points = np.array([-1, 1]) if name == "bpsk" else afec.Modulator(name).points
        if text.startswith("levels"):  # DVB-S2's are checked against its own tables
            levels = np.array(re.findall(r"\d+", text), float)
            values = np.r_[-levels[::-1], levels] / np.sqrt(2 * np.mean(levels**2))
            axis = {k ^ k // 2: value for k, value in enumerate(values)}
            labels = (f"{label:0{bits}b}" for label in range(2 ** int(bits)))
            points = np.array([axis[int(b[::2], 2)] + 1j * axis[int(b[1::2], 2)] for b in labels])
        table[name] = Modulation(int(number), int(bits), points)
    return table


def labels_of(bits, m, interleave):
    n = bits.size // m
    s, b = np.arange(n)[:, None], np.arange(m)
    return bits[(s - interleave * b * (n // m)) % max(n, 1) * m + b] @ (1 << b[::-1])


def header_of(modulation, code, version=3):
    rates = {Fraction(a, b) for b in (*range(2, 17), 240) for a in range(b)}
    rates = sorted(rate for rate in rates if Fraction(1, 8) <= rate <= Fraction(15, 16))
    hashed = 512 if version == 1 else 256
    code_id = documented_code_ids().get(code, hashed + zlib.crc32(code.encode()) % hashed)
    if ldpc := re.fullmatch(r"(nr|long)_ldpc\(rate=([\d/]+)\)", code):
        code_id = {"nr": 512, "long": 768}[ldpc[1]] + rates.index(Fraction(ldpc[2]))
    return 1 << 12 + version | documented_modulations()[modulation].number << 10 | code_id


def data_bytes(name, symbols=8192):
    bits = documented_modulations()[name].bits
    return (symbols - 384) // 128 * (124 if bits <= 3 else 126) * bits // 8


def body_of(
    header,
    size,
    payload,
    *,
    offset=0,
    number=0,
    stream=0,
    flags=0,
    lifetime=0,
    control=None,
    tag=None,
):
    room = size - 15
    if header >> 13 == 1:
        contents = (len(payload).to_bytes(2) + payload).ljust(room, b"\0")
    else:
        parts = lifetime.to_bytes(2) * bool(lifetime)
        parts += b"".join(part + bytes([len(part)]) for part in (control, tag) if part is not None)
        padding = b"\1".ljust(room, b"\0")[: room - len(payload) - len(parts)]
        contents = payload + padding + parts
        flags |= 16 * bool(padding) + 32 * (control is not None) + 64 * (tag is not None)
        flags |= 128 * bool(lifetime)
    fields = ((stream, 2), (number, 2), (flags, 1), (offset, 6))
    body = b"".join(v.to_bytes(n, "big") for v, n in fields) + contents
    return body + (zlib.crc32(body) ^ header).to_bytes(4, "big")


def build_frame(rung, payload=b"", *, symbols=8192, header=None, version=3, **fields):
    name, code = rung.split(":")
    header = header_of(name, code, version) if header is None else header
    codec = afec.Codec(code)
    body = body_of(header, codec.longest_message(data_bytes(name, symbols)), payload, **fields)
    return modulated(name, header, np.unpackbits(codec.encode(body)), symbols)


def modulated(name, header, coded, symbols):
    modulation = documented_modulations()[name]
    count, pilots = (symbols - 384) // 128, 4 if modulation.bits <= 3 else 2
    sent = sequence(15, 14, 0x4D39, (128 - pilots) * count * modulation.bits)
    sent[: coded.size] ^= coded
    data = modulation.points[labels_of(sent, modulation.bits, header >> 13 != 1)].reshape(count, -1)

    words = [(v & (i + 128)).bit_count() % 2 for v in divmod(header, 256) for i in range(128)]
    head = np.r_[sequence(7, 6, 0x4B, 128), sequence(9, 5, 0x16D, 256) ^ words]
    known = 2 * sequence(11, 9, 0x59D, 4 * count).reshape(count, 4)[:, -pilots:] - 1
    return np.r_[2 * head - 1, np.c_[data, known].ravel()].astype("c8")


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
