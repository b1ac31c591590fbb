// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/statistics.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

void bind_statistics(py::module_& m)
{
    py::class_<estimate>(
        m, "Estimate", "A measured value and its 95% confidence interval.")
        .def_readonly("value", &estimate::value)
        .def_readonly("low", &estimate::low)
        .def_readonly("high", &estimate::high)
        .def("__float__", [](const estimate& e) { return e.value; })
        .def("__repr__", [](const estimate& e) {
            return py::str("Estimate({:.4g}, low={:.4g}, high={:.4g})")
                .format(e.value, e.low, e.high);
        });

    py::class_<ber_statistics>(m, "BerStatistics")
        .def_readonly("bits", &ber_statistics::bits)
        .def_readonly("errors", &ber_statistics::errors)
        .def_readonly("bytes_lost", &ber_statistics::bytes_lost)
        .def_readonly("ber", &ber_statistics::ber);

    py::class_<link_statistics>(m, "LinkStatistics")
        .def_readonly("frames", &link_statistics::frames)
        .def_readonly("frames_lost", &link_statistics::frames_lost)
        .def_readonly("symbols", &link_statistics::symbols)
        .def_readonly("payload_bits", &link_statistics::payload_bits)
        .def_readonly("channel_ber", &link_statistics::channel_ber)
        .def_readonly("residual_ber", &link_statistics::residual_ber)
        .def_readonly("frame_loss", &link_statistics::frame_loss)
        .def_readonly("goodput", &link_statistics::goodput)
        .def_readonly("availability", &link_statistics::availability);
}

} // namespace gr::afec::python
