// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pattern_source.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_pattern_source(py::module_& m)
{
    sync_block_class<pattern_source>(
        m, "pattern_source", "The test pattern: `length` bytes, or endless if that is 0.")
        .def(py::init(&pattern_source::make), py::arg("seed") = 0, py::arg("length") = 0);
}

} // namespace gr::afec::python
