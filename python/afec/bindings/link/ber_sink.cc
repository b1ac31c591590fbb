// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_sink.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

void bind_ber_sink(py::module_& m)
{
    py::class_<ber_sink, gr::sync_block, gr::block, gr::basic_block, ber_sink::sptr>(
        m, "ber_sink", "Counts bit errors and lost bytes in a received test pattern.")
        .def(py::init(&ber_sink::make),
             py::arg("seed") = 0,
             py::arg("interval_bytes") = 100'000)
        .def("statistics", &ber_sink::statistics);
}

} // namespace gr::afec::python
