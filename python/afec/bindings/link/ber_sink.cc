// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_sink.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_ber_sink(py::module_& m)
{
    sync_block_class<ber_sink>(
        m, "ber_sink", "Counts bit errors and lost bytes in a received test pattern.")
        .def(py::init(&ber_sink::make),
             py::arg("seed") = 0,
             py::arg("interval_bytes") = 100'000)
        .def("statistics", &ber_sink::statistics);
}

} // namespace gr::afec::python
