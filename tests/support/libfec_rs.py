"""libfec's Reed-Solomon coder as an oracle, one word at a time."""

import ctypes
import functools

import numpy as np

_BYTES = np.ctypeslib.ndpointer(np.uint8, flags="C")
_INTS = np.ctypeslib.ndpointer(np.intc, flags="C")


@functools.cache
def _library():
    library = ctypes.CDLL("libfec.so")
    library.init_rs_char.restype = ctypes.c_void_p
    library.free_rs_char.argtypes = [ctypes.c_void_p]
    library.encode_rs_char.argtypes = [ctypes.c_void_p, _BYTES, _BYTES]
    library.decode_rs_char.argtypes = [ctypes.c_void_p, _BYTES, _INTS, ctypes.c_int]
    library.encode_rs_ccsds.argtypes = [_BYTES, _BYTES, ctypes.c_int]
    library.decode_rs_ccsds.argtypes = [_BYTES, _INTS, ctypes.c_int, ctypes.c_int]
    return library


class Code:
    """With `dual`, the CCSDS code in its dual basis, whatever the other parameters."""

    def __init__(self, parity=32, poly=0x11D, first_root=1, primitive=1, dual=False, m=8):
        self.parity = parity
        self._field = (m, poly, first_root, primitive, parity)
        self._dual = dual
        self._n = 2**m - 1

    def encode(self, data):
        library, pad = _library(), self._n - self.parity - len(data)
        data, parity = np.ascontiguousarray(data), np.zeros(self.parity, np.uint8)
        if self._dual:
            library.encode_rs_ccsds(data, parity, pad)
        else:
            coder = library.init_rs_char(*self._field, pad)
            library.encode_rs_char(coder, data, parity)
            library.free_rs_char(coder)
        return np.concatenate([data, parity])

    def decode(self, word):
        """The data, and how many bytes were corrected (negative for a failure)."""
        library, pad = _library(), self._n - len(word)
        word, places = word.copy(), np.zeros(self.parity, np.intc)
        if self._dual:
            count = library.decode_rs_ccsds(word, places, 0, pad)
        else:
            coder = library.init_rs_char(*self._field, pad)
            count = library.decode_rs_char(coder, word, places, 0)
            library.free_rs_char(coder)
        return word[: -self.parity], count
