// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <string>

namespace gr::afec::python {

//! A code string or a rung, as an argument. It may hold a file's name that is not UTF-8,
//! whose bytes are then spelled as \xe9, so that the code's name is text everywhere.
struct code_string : std::string {};

} // namespace gr::afec::python

template <>
struct pybind11::detail::type_caster<gr::afec::python::code_string> {
    PYBIND11_TYPE_CASTER(gr::afec::python::code_string, const_name("str"));

    bool load(handle text, bool)
    {
        if (!PyUnicode_Check(text.ptr()))
            return false;
        const auto bytes = text.attr("encode")("utf-8", "surrogateescape");
        value.assign(
            bytes.attr("decode")("utf-8", "backslashreplace").cast<std::string>());
        return true;
    }
};
