// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/report_bytes.h>

#include "record.h"

namespace gr::afec::python {

void bind_report_bytes(py::module_& m)
{
    m.def(
        "pack_report",
        [](const py::object& message, std::size_t room) {
            return py::bytes(pack_report(message.cast<pmt::pmt_t>(), room));
        },
        py::arg("message"),
        py::arg("room") = 1200,
        "A report's message as bytes, without its rung.");
    m.def(
        "unpack_report",
        [](const py::bytes& packed) { return py::cast(unpack_report(packed)); },
        py::arg("packed"),
        "The message of a report that pack_report() made.");
}

} // namespace gr::afec::python
