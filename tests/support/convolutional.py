"""Convolutional codes from their definitions, in plain NumPy, and libfec's decoders."""

import ctypes
import warnings
from dataclasses import dataclass

import numpy as np

from gnuradio import afec


@dataclass(frozen=True)
class Definition:
    k: int
    polys: tuple
    invert: str = ""
    puncture: str = ""

    def __str__(self):
        options = {
            "k": self.k,
            "polys": "/".join(map(hex, self.polys)),
            "invert": self.invert,
            "puncture": self.puncture,
        }
        return f"conv({','.join(f'{key}={value}' for key, value in options.items() if value)})"

    def outputs(self, registers):
        """The bits that each register gives, one column for each polynomial."""
        masked = np.asarray(registers)[..., None] & np.array(self.polys)
        parities = sum(masked >> bit for bit in range(self.k)) & 1
        return parities ^ np.array(self.invert.split("/") if self.invert else 0, int)

    def sent(self, steps):
        rows = self.puncture.split("/") if self.puncture else ["1"] * len(self.polys)
        return np.array([np.resize([c == "1" for c in row], steps) for row in rows]).T

    def encode_bits(self, message):
        bits = np.unpackbits(message).astype(int)
        registers = np.convolve(bits, 1 << np.arange(self.k))
        return self.outputs(registers)[self.sent(len(registers))].astype(np.uint8)

    def best_score(self, llr, n):
        """The largest sum of the LLRs at a codeword's ones, by the textbook algorithm."""
        sent = self.sent(8 * n + self.k - 1)
        received = np.zeros(sent.shape)
        received[sent] = llr[: sent.sum()]
        registers = np.arange(2**self.k)
        outputs = self.outputs(registers).astype(float)
        scores = np.where(np.arange(2 ** (self.k - 1)) == 0, 0, -np.inf)
        for values in received:
            scores = (np.repeat(scores, 2) + outputs @ values).reshape(2, -1).max(axis=0)
        return scores[0]

    def score(self, llr, message):
        bits = self.encode_bits(message)
        return bits @ llr[: len(bits)].astype(float)


V27 = Definition(7, (0x6D, 0x4F))
NAMED = {
    "v27": V27,
    "v29": Definition(9, (0x1AF, 0x11D)),
    "v39": Definition(9, (0x1ED, 0x19B, 0x127)),
    "v47": Definition(7, (0o117, 0o127, 0o155, 0o171)),
    "v615": Definition(15, (0o42631, 0o47245, 0o56507, 0o73363, 0o77267, 0o64537)),
    "v27p78": Definition(7, V27.polys, puncture="1111010/1000101"),
    "v29p34x": Definition(9, (0x1AF, 0x11D), puncture="100/111"),
    "ccsds_conv": Definition(7, (79, 109), invert="0/1"),
}


def names():
    return [name for name in afec.codes() if name.startswith("v") or name == "ccsds_conv"]


def quiet_codec(code):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return afec.Codec(code)


def libfec_decode(code, llr, n):
    """Decodes v27, v29, v39 or v615 from LLRs of size about 1."""
    library = ctypes.CDLL("libfec.so")
    create, init, update, chainback, delete = (
        getattr(library, name.format(f"viterbi{code[1:]}"))
        for name in ("create_{}", "init_{}", "update_{}_blk", "chainback_{}", "delete_{}")
    )
    create.restype = ctypes.c_void_p
    state = ctypes.c_void_p(create(8 * n))
    symbols = np.clip(127.5 + 40 * llr, 0, 255).round().astype(np.uint8)
    message = np.zeros(n, np.uint8)
    init(state, 0)
    update(state, symbols.ctypes, 8 * n + NAMED[code].k - 1)
    chainback(state, message.ctypes, 8 * n, 0)
    delete(state)
    return message
