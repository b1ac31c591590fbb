"""Flat dictionaries to and from PMTs, many times faster than pmt.to_python and to_pmt."""

from collections.abc import Mapping
from typing import Any

import pmt


def to_dict(message: Any) -> dict[str, Any]:
    if not pmt.is_dict(message):
        raise ValueError("a message must be a dictionary")
    fields = {}
    try:
        while not pmt.is_null(message):
            item, message = pmt.car(message), pmt.cdr(message)
            fields[pmt.symbol_to_string(pmt.car(item))] = _to_value(pmt.cdr(item))
    except (RuntimeError, ValueError):
        raise ValueError("a message must be a dictionary with symbols for keys") from None
    return fields


def _to_value(value: Any) -> Any:
    if pmt.is_real(value):
        return pmt.to_double(value)
    if pmt.is_integer(value):
        return pmt.to_long(value)
    if pmt.is_symbol(value):
        return pmt.symbol_to_string(value)
    return pmt.f64vector_elements(value) if pmt.is_f64vector(value) else value


def from_dict(fields: Mapping[str, Any]) -> Any:
    message = pmt.make_dict()
    for key, value in fields.items():
        message = pmt.dcons(pmt.cons(pmt.intern(key), _from_value(value)), message)
    return message


def _from_value(value: Any) -> Any:
    if isinstance(value, float):
        return pmt.from_double(value)
    if isinstance(value, int):
        return pmt.from_long(value)
    if isinstance(value, str):
        return pmt.intern(value)
    return pmt.init_f64vector(len(value), list(value))
