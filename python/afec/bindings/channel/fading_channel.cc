// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fading_channel.h>

#include "block_class.h"
#include "seed.h"

namespace gr::afec::python {

void bind_fading_channel(py::module_& m)
{
    sync_block_class<fading_channel>(
        m,
        "fading_channel",
        "Multiplies a complex stream by a fade's gain and adds Gaussian noise.\n\n"
        "esn0_db holds at a gain of 1, for an input whose mean |x|^2 is signal_power.")
        .def(py::init([](fade::sptr fade,
                         double esn0_db,
                         double sample_rate,
                         double samples_per_symbol,
                         py::handle seed,
                         double signal_power,
                         bool coherent) {
                 return fading_channel::make(std::move(fade),
                                             esn0_db,
                                             sample_rate,
                                             samples_per_symbol,
                                             as_seed(seed),
                                             signal_power,
                                             coherent);
             }),
             py::arg("fade"),
             py::arg("esn0_db"),
             py::arg("sample_rate"),
             py::arg("samples_per_symbol") = 1.0,
             py::arg("seed") = 0,
             py::arg("signal_power") = 1.0,
             py::arg("coherent") = false)
        .def("esn0_db", &fading_channel::esn0_db, "The clear-sky Es/N0.")
        .def("set_esn0_db", &fading_channel::set_esn0_db, py::arg("esn0_db"))
        .def("attenuation_db",
             &fading_channel::attenuation_db,
             "The attenuation on top of the fade's.")
        .def("set_attenuation_db",
             &fading_channel::set_attenuation_db,
             py::arg("attenuation_db"))
        .def("true_esn0_db",
             &fading_channel::true_esn0_db,
             "Es/N0 at the latest sample, after the fade and the attenuation.")
        .def("tag_interval",
             &fading_channel::tag_interval,
             "Samples from one pair of tags to the next.");
}

} // namespace gr::afec::python
