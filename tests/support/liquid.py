"""liquid-dsp as an oracle: its recorded output, and the installed library through ctypes."""

import ctypes
import functools
import json

import numpy as np

from . import reference

_BYTES = np.ctypeslib.ndpointer(np.uint8, flags="C")


@functools.cache
def vectors():
    return json.loads(reference("liquid_vectors.json").read_text())


@functools.cache
def _library():
    library = ctypes.CDLL("libliquid.so")
    library.fec_create.restype = ctypes.c_void_p
    library.fec_create.argtypes = [ctypes.c_int, ctypes.c_void_p]
    library.fec_destroy.argtypes = [ctypes.c_void_p]
    library.fec_encode.argtypes = [ctypes.c_void_p, ctypes.c_uint, _BYTES, _BYTES]
    library.fec_decode.argtypes = [ctypes.c_void_p, ctypes.c_uint, _BYTES, _BYTES]
    library.crc_generate_key.restype = ctypes.c_uint
    library.crc_generate_key.argtypes = [ctypes.c_int, _BYTES, ctypes.c_uint]
    return library


def _run(function, scheme, n, data, length):
    library = _library()
    coder = library.fec_create(library.liquid_getopt_str2fec(scheme.encode()), None)
    output = np.zeros(length + 8, np.uint8)  # liquid may touch a byte past the end
    function(coder, n, np.append(data, np.zeros(8, np.uint8)), output)
    library.fec_destroy(coder)
    return output[:length]


def encode(scheme, data):
    library = _library()
    number = library.liquid_getopt_str2fec(scheme.encode())
    length = library.fec_get_enc_msg_length(number, len(data))
    return _run(library.fec_encode, scheme, len(data), data, length)


def decode(scheme, coded, n):
    return _run(_library().fec_decode, scheme, n, coded, n)


def check(name, data):
    library = _library()
    return library.crc_generate_key(library.liquid_getopt_str2crc(name.encode()), data, len(data))
