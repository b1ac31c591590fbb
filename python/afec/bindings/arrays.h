// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>
#include <string>

namespace py = pybind11;

namespace gr::afec::python {

template <class T>
using dense_array = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline std::string type_name(py::handle object)
{
    if (py::isinstance<py::array>(object))
        return "an array of " + py::str(object.attr("dtype")).cast<std::string>();
    return Py_TYPE(object.ptr())->tp_name;
}

//! Bytes or booleans as a contiguous array. Wider items are refused, not cut to a byte.
inline dense_array<std::uint8_t> as_mask(py::handle object, const char* name)
{
    if (dense_array<std::uint8_t>::check_(object))
        return py::reinterpret_borrow<dense_array<std::uint8_t>>(object);
    if (PyBytes_Check(object.ptr())) {
        const auto* data =
            reinterpret_cast<std::uint8_t*>(PyBytes_AS_STRING(object.ptr()));
        return dense_array<std::uint8_t>(PyBytes_GET_SIZE(object.ptr()), data, object);
    }
    if (PyObject_CheckBuffer(object.ptr())) {
        const auto array = py::array::ensure(object);
        if (array && array.itemsize() == 1 && array.dtype().kind() == 'S')
            return array.attr("view")("uint8");
        if (array && array.itemsize() == 1)
            return array;
    }
    throw py::type_error(std::string(name) + " must be bytes or an array of uint8, not " +
                         type_name(object));
}

//! A bytes-like object. Booleans are bits, and each would become a whole byte.
inline dense_array<std::uint8_t> as_bytes(py::handle object, const char* name)
{
    if (py::isinstance<py::array>(object) &&
        py::reinterpret_borrow<py::array>(object).dtype().kind() == 'b')
        throw py::type_error(std::string(name) +
                             " must be bytes, not an array of bool; code bits with "
                             "Codec.encode_bits, or pack them with numpy.packbits");
    return as_mask(object, name);
}

//! Booleans, or numbers that are all 0 or 1, as a contiguous array of bytes.
inline dense_array<std::uint8_t> as_bits(py::handle object, const char* name)
{
    const auto array = PyBytes_Check(object.ptr()) ? py::array(as_mask(object, name))
                                                   : py::array::ensure(object);
    if (!array || std::string("buif").find(array.dtype().kind()) == std::string::npos)
        throw py::type_error(std::string(name) + " must be an array of 0s and 1s, not " +
                             type_name(object));
    const py::array truths = array.attr("astype")("bool");
    if (!array.attr("__eq__")(truths).attr("all")().cast<bool>())
        throw py::value_error(
            std::string(name) +
            " must hold only 0 and 1; unpack bytes with numpy.unpackbits");
    return truths;
}

//! Real numbers as a contiguous array of float32. Bytes are refused: they have no sign.
inline dense_array<float> as_llrs(py::handle object, const char* name)
{
    if (py::isinstance<py::array>(object) && py::hasattr(object, "filled"))
        return as_llrs(object.attr("filled")(0), name); // a masked value is an erasure
    if (dense_array<float>::check_(object))
        return py::reinterpret_borrow<dense_array<float>>(object);
    const auto array = py::array::ensure(object);
    if (!array || (array.dtype().kind() != 'f' && array.dtype().kind() != 'i'))
        throw py::type_error(std::string(name) +
                             " must be an array of signed real numbers, not " +
                             type_name(object));
    return array;
}

//! The shape of one message, or of a batch with one message a row.
struct batch_shape {
    batch_shape(const py::array& array, const char* name) : is_batch(array.ndim() == 2)
    {
        if (array.ndim() != 1 && !is_batch)
            throw py::value_error(std::string(name) +
                                  " must have 1 or 2 dimensions, not " +
                                  std::to_string(array.ndim()));
        rows = is_batch ? array.shape(0) : 1;
        width = array.shape(array.ndim() - 1);
    }

    //! A new array with as many rows, `columns` wide.
    template <class T>
    dense_array<T> like(std::size_t columns) const
    {
        return is_batch ? dense_array<T>({ rows, columns }) : dense_array<T>(columns);
    }

    bool is_batch;
    std::size_t rows;
    std::size_t width;
};

} // namespace gr::afec::python
