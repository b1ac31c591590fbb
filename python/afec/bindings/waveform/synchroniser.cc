// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/synchroniser.h>

#include "block_class.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_synchroniser(py::module_& m)
{
    const auto describe = [](const synchroniser& block) {
        using namespace py::literals;
        const auto now = block.remedies();
        py::list spurs;
        for (const auto& s : now.spurs)
            spurs.append(py::dict("offset"_a = s.offset, "level_db"_a = s.level_db));
        py::object imbalance = py::none();
        if (now.imbalance)
            imbalance = py::dict("gain_db"_a = now.imbalance->gain_db,
                                 "phase_deg"_a = now.imbalance->phase_deg);
        return py::dict("echo_db"_a = now.echo_db,
                        "spurs"_a = spurs,
                        "bursts_blanked"_a = now.bursts_blanked,
                        "iq_imbalance"_a = imbalance,
                        "phase_noise_deg"_a = now.phase_noise_deg,
                        "drift"_a = now.drift);
    };
    block_class<synchroniser>(
        m,
        "synchroniser",
        "Turns received samples into one slot of symbols for each frame period.")
        .def(py::init(&synchroniser::make),
             py::arg("samples_per_symbol") = 2.0,
             py::arg("rolloff") = 0.35,
             py::arg("frame_symbols") = default_frame_symbols)
        .def("locked", &synchroniser::locked, "Whether the latest slot follows a signal.")
        .def("carrier_offset",
             &synchroniser::carrier_offset,
             "In cycles per symbol, as of the last frame seen.")
        .def("clock_error_ppm",
             &synchroniser::clock_error_ppm,
             "Positive when symbols arrive faster than samples_per_symbol says.")
        .def("level_db",
             &synchroniser::level_db,
             "The input's power without its DC, in dB relative to 1; -300 for silence.")
        .def("acquisitions",
             &synchroniser::acquisitions,
             "How often it has gained lock, or found frames at a new timing or carrier.")
        .def("bad_samples",
             &synchroniser::bad_samples,
             "How many samples it has zeroed for being NaN, infinite or over 1e15.")
        .def("remedies", describe, "A dict of what it is correcting; None where idle.")
        .def("set_carrier_range",
             &synchroniser::set_carrier_range,
             py::arg("range"),
             "Keeps searches within this many cycles per symbol of the band's centre.");
}

} // namespace gr::afec::python
