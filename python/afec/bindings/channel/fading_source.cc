// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fading_source.h>

#include "arrays.h"

namespace gr::afec::python {

void bind_fading_source(py::module_& m)
{
    py::class_<fading_source, sync_block, block, basic_block, fading_source::sptr>(
        m, "fading_source", "Puts out a fade's complex gain.")
        .def(py::init(&fading_source::make), py::arg("fade"), py::arg("sample_rate"));
}

} // namespace gr::afec::python
