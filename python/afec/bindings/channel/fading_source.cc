// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fading_source.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_fading_source(py::module_& m)
{
    sync_block_class<fading_source>(m, "fading_source", "Puts out a fade's complex gain.")
        .def(py::init(&fading_source::make), py::arg("fade"), py::arg("sample_rate"));
}

} // namespace gr::afec::python
