// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pulse_shaper.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_pulse_shaper(py::module_& m)
{
    block_class<pulse_shaper>(
        m,
        "pulse_shaper",
        "Shapes symbols into root-raised-cosine samples that never clip.")
        .def(py::init(&pulse_shaper::make),
             py::arg("samples_per_symbol") = 2,
             py::arg("rolloff") = 0.35)
        .def("mean_power",
             &pulse_shaper::mean_power,
             "The mean power of the samples, for symbols of unit energy.")
        .def("delay_samples",
             &pulse_shaper::delay_samples,
             "The index of the sample at which the first symbol peaks.");
}

} // namespace gr::afec::python
