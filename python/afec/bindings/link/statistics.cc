// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/statistics.h>

#include <pybind11/pybind11.h>

#include <utility>

namespace py = pybind11;

namespace gr::afec::python {
namespace {

//! Makes fields readable, and pickles a value as the tuple of them.
template <class T, class... Field>
py::class_<T> record(py::class_<T> type, std::pair<const char*, Field T::*>... fields)
{
    (type.def_readonly(fields.first, fields.second), ...);
    return type.def(py::pickle(
        [=](const T& value) { return py::make_tuple(value.*fields.second...); },
        [=](const py::tuple& state) {
            T value;
            std::size_t i = 0;
            ((value.*fields.second = state[i++].cast<Field>()), ...);
            return value;
        }));
}

} // namespace

void bind_statistics(py::module_& m)
{
    using std::pair;
    record(py::class_<estimate>(
               m, "Estimate", "A measured value and its 95% confidence interval."),
           pair{ "value", &estimate::value },
           pair{ "low", &estimate::low },
           pair{ "high", &estimate::high })
        .def("__float__", [](const estimate& e) { return e.value; })
        .def("__repr__", [](const estimate& e) {
            return py::str("Estimate({:.4g}, low={:.4g}, high={:.4g})")
                .format(e.value, e.low, e.high);
        });

    record(py::class_<ber_statistics>(m, "BerStatistics"),
           pair{ "bits", &ber_statistics::bits },
           pair{ "errors", &ber_statistics::errors },
           pair{ "bytes_lost", &ber_statistics::bytes_lost },
           pair{ "ber", &ber_statistics::ber });

    record(py::class_<link_statistics>(m, "LinkStatistics"),
           pair{ "frames", &link_statistics::frames },
           pair{ "frames_lost", &link_statistics::frames_lost },
           pair{ "symbols", &link_statistics::symbols },
           pair{ "payload_bits", &link_statistics::payload_bits },
           pair{ "channel_ber", &link_statistics::channel_ber },
           pair{ "residual_ber", &link_statistics::residual_ber },
           pair{ "frame_loss", &link_statistics::frame_loss },
           pair{ "goodput", &link_statistics::goodput },
           pair{ "availability", &link_statistics::availability },
           pair{ "error_free_seconds", &link_statistics::error_free_seconds });
}

} // namespace gr::afec::python
