// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

template <class Member>
struct field {
    const char* name;
    Member member;
    const char* doc = "";
};

template <class Member, class... Doc>
field(const char*, Member, Doc...) -> field<Member>;

//! Makes a result's fields readable, shows them in its repr, and pickles it as the tuple
//! of them.
template <class T, class... Value>
py::class_<T> record(py::class_<T> type, field<Value T::*>... fields)
{
    (type.def_readonly(fields.name, fields.member, fields.doc), ...);
    type.def("__repr__", [=](py::handle self) {
        return py::module_::import("gnuradio.afec._text")
            .attr("describe")(self, fields.name...);
    });
    type.def(py::pickle(
        [=](const T& value) { return py::make_tuple(value.*fields.member...); },
        [=](const py::tuple& state) {
            T value{};
            std::size_t i = 0;
            ((value.*fields.member = state[i++].cast<Value>()), ...);
            return value;
        }));
    // Python's own way aborts the process under the two oldest protocols.
    return type.def("__reduce__", [](py::handle self) {
        return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                              py::make_tuple(py::type::of(self)),
                              self.attr("__getstate__")());
    });
}

} // namespace gr::afec::python
