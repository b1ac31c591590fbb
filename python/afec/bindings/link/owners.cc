// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/basic_block.h>

#include <pybind11/pybind11.h>

namespace gr::afec::python {

void bind_owners(pybind11::module_& m)
{
    m.def(
        "_owners",
        [](gr::basic_block& block) { return block.weak_from_this().use_count(); },
        "The shared pointers to a block: Python's one, and those of flowgraphs.");
}

} // namespace gr::afec::python
