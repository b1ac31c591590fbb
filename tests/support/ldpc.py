"""The LDPC codes of docs/reference/ldpc-codes.md, from the reference tables, in NumPy."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from support import reference


@functools.cache
def table(name):
    return np.loadtxt(reference(f"ldpc/{name}.csv"), int, delimiter=",", skiprows=1)


def lifting_from(least):
    return min(int(size) for size, _ in table("nr_lifting_sizes") if size >= least)


def minstd():
    x = 1
    while True:
        x = 48271 * x % (2**31 - 1)
        yield x


@dataclass
class Block:
    bg: int
    message_bits: int
    lifting: int
    copies: int = 1

    def __post_init__(self):
        self.width = self.copies * self.lifting
        self.message_columns, columns = (22, 68) if self.bg == 1 else (10, 52)
        self.length = columns * self.width
        self.fillers = slice(self.message_bits, self.message_columns * self.width)

    @functools.cached_property
    def sendable(self):
        """The places in the codeword of the bits that are sent, in order."""
        return np.r_[2 * self.width : self.message_bits, self.fillers.stop : self.length]

    @functools.cached_property
    def rows(self):
        """For each base row, the bits that its checks cover, shaped (degree, checks)."""
        lifting_set = dict(table("nr_lifting_sizes").tolist())[self.lifting]
        rows, random = {}, minstd()
        for row, column, *shifts in table(f"nr_base_graph_{self.bg}").tolist():
            order = list(range(self.copies))
            if column < self.message_columns + (0 if row < 4 else 4):
                for i in range(1, self.copies):
                    j = next(random) % (i + 1)
                    order[i], order[j] = order[j], order[i]
            within = (np.arange(self.lifting) + shifts[lifting_set]) % self.lifting
            bits = column * self.width + np.add.outer(np.array(order) * self.lifting, within)
            rows.setdefault(row, []).append(bits.ravel())
        return [np.array(row) for row in rows.values()]

    def is_codeword(self, message, sent):
        """Whether `sent` repeats as it should, and satisfies each check that it fully covers."""
        word = np.full(self.length, -1, np.int8)
        places = np.resize(self.sendable, len(sent))
        word[places] = sent
        word[: self.message_bits], word[self.fillers] = np.unpackbits(message), 0
        covered = [word[row][:, (word[row] >= 0).all(axis=0)] for row in self.rows]
        return (
            np.array_equal(word[places], sent)
            and covered[0].shape[1] == self.width
            and not any((bits.sum(axis=0) % 2).any() for bits in covered)
        )

    def sum_product(self, llrs, iterations):
        """Decodes rows of LLRs by layered belief propagation in floating point."""
        posteriors = np.zeros((self.length, len(llrs)), np.float32)  # positive means 0
        places = np.resize(self.sendable, llrs.shape[1])
        np.subtract.at(posteriors, places, llrs.T)
        posteriors[self.fillers] = 1000
        rows = [row for r, row in enumerate(self.rows) if r < 4 or row[-1].min() <= places.max()]
        replies = [np.zeros((*row.shape, len(llrs)), np.float32) for row in rows]
        for _ in range(iterations):
            for row, reply in zip(rows, replies, strict=True):
                inputs = posteriors[row] - reply
                factors = np.tanh(inputs / 2)
                factors[factors == 0] = 1e-12
                others = factors.prod(axis=0) / factors
                reply[:] = 2 * np.arctanh(others.clip(-0.999999, 0.999999))
                posteriors[row] = inputs + reply
        return np.packbits(posteriors[: self.message_bits].T < 0, axis=1)


def standard_block(bg, message_bits):
    k = message_bits
    columns = 22 if bg == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return Block(bg, k, lifting_from(k / columns))


def long_block(rate, message_bits):
    bg, columns = (
        (2, 8) if rate < Fraction(1, 5) else (2, 10) if rate <= Fraction(3, 5) else (1, 22)
    )
    copies = math.ceil(message_bits / columns / 384)
    return Block(bg, message_bits, lifting_from(message_bits / columns / copies), copies)
