"""The block that measures BER curves while a Qt sink draws them."""

import time
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import gr

from .._channel import bpsk_llrs
from .._checks import number, whole
from .._codes import Codec
from .._lifetime import KeptAlive
from ..control._ladder_text import split_rungs

_MESSAGE_BYTES, _MESSAGES_A_TRIAL = 128, 32
#: Decoders err in bursts, so a point needs bad messages, and not only bad bits.
_ENOUGH_BAD_MESSAGES = 100
_UPDATE_S = 0.1
#: The Qt vector sink of GNU Radio 3.10.5 draws the second vector that it is given.
_COPIES = 2
#: Far below any chart. A Qt sink cannot draw minus infinity.
_NO_ERRORS = -99.0


class ber_curves(KeptAlive, gr.sync_block):
    """Measures each code on BPSK with AWGN, and puts out log10 BER at each of `ebn0_db`.

    There is one output of vectors for each code. The curves grow downwards as it runs, and it
    ends when each point has 100 bad messages or `most_bits` bits. A point without errors is -99.
    """

    def __init__(
        self,
        codes: str | Iterable[str],
        ebn0_db: Iterable[float],
        *,
        soft: bool = True,
        most_bits: float = 1e7,
        seed: int = 0,
    ) -> None:
        self._codecs = [Codec(c) for c in (split_rungs(codes) if isinstance(codes, str) else codes)]
        self._ebn0_db = [number("ebn0_db", each, -50, 100) for each in ebn0_db]
        whole("the number of codes", len(self._codecs), 1, 64)
        whole("the number of points", len(self._ebn0_db), 2, 1024)
        self._soft, self._most_bits = soft, number("most_bits", most_bits, 1)
        self._rng = np.random.default_rng(whole("seed", seed))
        vector = np.float32, (len(self._ebn0_db),)
        super().__init__("ber_curves", None, [vector] * len(self._codecs))
        self.set_output_multiple(_COPIES)
        shape = len(self._codecs), len(self._ebn0_db)
        #: For each code and each point, the message bits sent and those that came out wrong.
        self.bits, self.errors = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        self._bad_messages = np.zeros(shape, np.int64)

    def work(self, _: Any, outputs: Sequence[NDArray[np.float32]]) -> int:
        if self._next_point() is None:
            return -1
        until_s = time.monotonic() + _UPDATE_S
        while (point := self._next_point()) and time.monotonic() < until_s:
            self._try(*point)
        ber = np.maximum(self.errors / np.maximum(self.bits, 1), 10**_NO_ERRORS)
        for output, curve in zip(outputs, np.log10(ber), strict=True):
            output[:_COPIES] = curve
        return _COPIES

    def _next_point(self) -> tuple[int, int] | None:
        """The unfinished point with the fewest bits. None is tried beyond one without errors."""
        is_open = (self._bad_messages < _ENOUGH_BAD_MESSAGES) & (self.bits < self._most_bits)
        order = np.argsort(self._ebn0_db)
        is_open[:, order[1:]] &= self.errors[:, order[:-1]] > 0
        if not is_open.any():
            return None
        return divmod(int(np.where(is_open, self.bits, np.inf).argmin()), len(self._ebn0_db))

    def _try(self, code: int, point: int) -> None:
        codec = self._codecs[code]
        sent = self._rng.integers(0, 256, (_MESSAGES_A_TRIAL, _MESSAGE_BYTES), np.uint8)
        coded = codec.encode(sent)
        esn0_db = self._ebn0_db[point] + 10 * np.log10(sent.size / coded.size)
        llr = bpsk_llrs(coded.ravel(), esn0_db, int(self._rng.integers(2**63))).reshape(
            len(sent), -1
        )
        if self._soft:
            decoded = codec.decode_soft(llr, _MESSAGE_BYTES)
        else:
            decoded = codec.decode(np.packbits(llr > 0, axis=1), _MESSAGE_BYTES)
        wrong = decoded.data ^ sent
        self.bits[code, point] += 8 * sent.size
        self.errors[code, point] += np.count_nonzero(np.unpackbits(wrong))
        self._bad_messages[code, point] += np.count_nonzero(wrong.any(axis=1))
