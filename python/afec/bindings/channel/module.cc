// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::afec::python {

void bind_fade(pybind11::module_& m);
void bind_fading_channel(pybind11::module_& m);
void bind_fading_source(pybind11::module_& m);
void bind_noise(pybind11::module_& m);

PYBIND11_MODULE(_channel, m)
{
    pybind11::module_::import("gnuradio.gr");
    bind_fade(m);
    bind_fading_channel(m);
    bind_fading_source(m);
    bind_noise(m);
}

} // namespace gr::afec::python
