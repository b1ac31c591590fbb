// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/interleaver.h>

#include "arrays.h"

namespace gr::afec::python {
namespace {

interleaver make_interleaver(py::ssize_t depth, const std::string& unit)
{
    if (unit != "byte" && unit != "bit")
        throw py::value_error("unit must be 'byte' or 'bit', not " +
                              py::repr(py::str(unit)).cast<std::string>());
    return interleaver(depth,
                       unit == "bit" ? interleaver::unit::bit : interleaver::unit::byte);
}

const char* unit_name(const interleaver& self)
{
    return self.item() == interleaver::unit::bit ? "bit" : "byte";
}

//! Wraps one of the four methods, for one message or a batch.
template <class T>
auto row_mover(void (interleaver::*method)(const T*, std::size_t, T*) const noexcept)
{
    return [method](const interleaver& self, py::handle data) {
        constexpr bool soft = std::is_same_v<T, float>;
        constexpr std::size_t per_byte = soft ? 8 : 1;
        const char* name = soft ? "llr" : "data";
        const dense_array<T> input =
            soft ? py::array(as_llrs(data, name)) : py::array(as_bytes(data, name));
        const batch_shape shape(input, name);
        if (shape.width % per_byte)
            throw py::value_error("llr must have 8 values for each byte, not " +
                                  std::to_string(shape.width) + " in all");
        auto output = shape.like<T>(shape.width);
        const T* in = input.data();
        T* out = output.mutable_data();
        {
            const py::gil_scoped_release released;
            for (std::size_t at = 0; at < shape.rows * shape.width; at += shape.width)
                (self.*method)(in + at, shape.width / per_byte, out + at);
        }
        return output;
    };
}

} // namespace

void bind_interleaver(py::module_& m)
{
    py::class_<interleaver>(
        m,
        "Interleaver",
        "Cuts a message into depth rows of bytes or bits, and sends it column by "
        "column.\n\nA 2-D array is a batch, one message a row.")
        .def(py::init(&make_interleaver), py::arg("depth"), py::arg("unit") = "byte")
        .def_property_readonly("depth", &interleaver::depth, "The number of rows.")
        .def_property_readonly("unit", &unit_name, "What is moved: 'byte' or 'bit'.")
        .def("interleave",
             row_mover(&interleaver::interleave),
             py::arg("data"),
             "Reorders bytes for sending.")
        .def("deinterleave",
             row_mover(&interleaver::deinterleave),
             py::arg("data"),
             "Undoes interleave.")
        .def("interleave_soft",
             row_mover(&interleaver::interleave_soft),
             py::arg("llr"),
             "Reorders LLRs, 8 to a byte, as interleave does their bits.")
        .def("deinterleave_soft",
             row_mover(&interleaver::deinterleave_soft),
             py::arg("llr"),
             "Undoes interleave_soft.")
        .def("__repr__",
             [](const interleaver& self) {
                 return py::str("Interleaver({}, {!r})")
                     .format(self.depth(), unit_name(self));
             })
        .def("__reduce__", [](py::handle self) {
            return py::make_tuple(py::type::of(self),
                                  py::make_tuple(self.attr("depth"), self.attr("unit")));
        });
}

} // namespace gr::afec::python
