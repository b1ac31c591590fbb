// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::afec::python {
void bind_pulse_shaper(pybind11::module_& m);
void bind_synchroniser(pybind11::module_& m);
} // namespace gr::afec::python

PYBIND11_MODULE(_waveform, m)
{
    pybind11::module_::import("gnuradio.gr");
    gr::afec::python::bind_pulse_shaper(m);
    gr::afec::python::bind_synchroniser(m);
}
