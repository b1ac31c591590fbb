"""IP packets built from their RFCs, and PDUs that hold them."""

import struct

import pmt

ICMP, TCP, UDP = 1, 6, 17


def ipv4(payload, protocol=UDP, port=9, fragment=0):
    rest = struct.pack(">HH", port, 9) + payload
    addresses = bytes([10, 0, 0, 1, 10, 0, 0, 2])
    head = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(rest), 0, fragment, 64, protocol, 0)
    return head + addresses + rest


def ipv6(payload, protocol=UDP, port=9):
    rest = struct.pack(">HH", port, 9) + payload
    return struct.pack(">IHBB", 6 << 28, len(rest), protocol, 64) + bytes(range(32)) + rest


def pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def pdus_in(message_debug):
    messages = (message_debug.get_message(i) for i in range(message_debug.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages]
