// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

namespace gr::afec::python {

inline std::uint64_t as_seed(py::handle seed)
{
    const auto whole = py::reinterpret_steal<py::object>(PyNumber_Index(seed.ptr()));
    const std::uint64_t value = whole ? PyLong_AsUnsignedLongLong(whole.ptr()) : 0;
    if (!PyErr_Occurred())
        return value;
    PyErr_Clear();
    throw py::value_error("seed must be a whole number from 0 to 2**64 - 1, not " +
                          py::repr(seed).cast<std::string>());
}

} // namespace gr::afec::python
