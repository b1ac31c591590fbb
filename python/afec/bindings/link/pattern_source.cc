// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pattern_source.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

void bind_pattern_source(py::module_& m)
{
    py::class_<pattern_source,
               gr::sync_block,
               gr::block,
               gr::basic_block,
               pattern_source::sptr>(
        m, "pattern_source", "The test pattern: `length` bytes, or endless if that is 0.")
        .def(py::init(&pattern_source::make), py::arg("seed") = 0, py::arg("length") = 0);
}

} // namespace gr::afec::python
