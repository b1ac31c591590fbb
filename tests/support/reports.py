"""Reports and their datagrams, written from the manual alone."""

import hmac

import numpy as np

import pmt

LISTS = ("missing", "lacking")
REPORT = {
    "time_s": 9.375,
    "next_time_s": 9.5,
    "source": 7,
    "frames": 300,
    "frames_heard": 2,
    "frames_lost": 1,
    "bits": 900,
    "bits_corrected": 11,
    "esn0_db": -3.5,
    "esn0_error_db": 0.125,
    "esn0_low_db": -4.0,
    "esn0_high_db": -3.25,
    "measured_s": 9.25,
    "latency_s": 0.75,
    "echo": 7 << 16 | 9,
    "stream": 7,
    "sequence": 8,
    "missing": [5, 6, 200, 2**48],
    "lacking": [65535, 289, 8, 4],
}


def leb128(*numbers):
    def one(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + one(n // 128)

    return b"".join(map(one, numbers))


PACKED = leb128(0x2F, 9_375_000, 125_000, 300, 2, 1, 0, 750, 9650, 50, 25, 125, 125_000)
PACKED += leb128(7 << 16 | 9, 7, 900, 11, 7 << 16 | 8, 2, 9, 17, 0, 2, 5, 1, 194, 2**48 - 200)


def message_of(fields):
    return pmt.to_pmt({k: np.array(v, float) if k in LISTS else v for k, v in fields.items()})


def fields_of(message):
    fields = pmt.to_python(message).items()
    return {
        key: list(value) if key in LISTS else round(value, 9) if key != "rung" else value
        for key, value in fields
    }


def tag(key, context, kind, sender, receiver, counter, covered):
    fields = bytes([kind]) + sender + receiver + counter.to_bytes(6)
    mac = hmac.digest(key, context + fields + covered, "sha256")[:16]
    return fields[17 * (kind == 2) :] + mac


def datagram(key, kind, sender, receiver, counter, body):
    covered = b"AFEC\2" + body
    return covered + tag(key, b"AFEC datagram 2", kind, sender, receiver, counter, covered)
