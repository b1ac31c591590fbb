// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_comparator.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_ber_comparator(py::module_& m)
{
    block_class<ber_comparator>(
        m,
        "ber_comparator",
        "Counts bit errors between a sent and a received stream, at any delay.")
        .def(py::init(&ber_comparator::make),
             py::kw_only(),
             py::arg("packed") = true,
             py::arg("interval_bytes") = 100'000,
             py::arg("window_bytes") = 1 << 20)
        .def("statistics", &ber_comparator::statistics);
}

} // namespace gr::afec::python
