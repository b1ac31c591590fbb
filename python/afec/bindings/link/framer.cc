// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/framer.h>

#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::afec::python {

void bind_framer(py::module_& m)
{
    py::class_<framer_counts>(m, "FramerCounts")
        .def_readonly("frames", &framer_counts::frames)
        .def_readonly("bytes_taken", &framer_counts::bytes_taken)
        .def_readonly("bytes_sent", &framer_counts::bytes_sent)
        .def_readonly("bytes_resent", &framer_counts::bytes_resent)
        .def_readonly("bytes_skipped", &framer_counts::bytes_skipped)
        .def_readonly("bad_messages", &framer_counts::bad_messages)
        .def_readonly("pdus_dropped", &framer_counts::pdus_dropped)
        .def_readonly("input_ended", &framer_counts::input_ended)
        .def_readonly("confirmed", &framer_counts::confirmed)
        .def_readonly("timed_out", &framer_counts::timed_out);

    const framer_settings defaults;
    py::class_<framer, gr::block, gr::basic_block, framer::sptr>(
        m, "framer", "Cuts bytes or PDUs into frames, each on the rung of the moment.")
        .def(py::init([](const std::string& rung,
                         std::size_t frame_symbols,
                         double symbol_rate,
                         bool pdus,
                         bool lockstep,
                         bool fill_idle,
                         bool reliable,
                         double time_limit_s,
                         double decision_timeout_s,
                         std::uint64_t frame_limit,
                         std::optional<std::uint16_t> stream,
                         double lockstep_timeout_s) {
                 return framer::make({ rung,
                                       frame_symbols,
                                       symbol_rate,
                                       pdus,
                                       lockstep,
                                       fill_idle,
                                       reliable,
                                       time_limit_s,
                                       decision_timeout_s,
                                       frame_limit,
                                       stream,
                                       lockstep_timeout_s });
             }),
             py::arg("rung") = defaults.rung,
             py::kw_only(),
             py::arg("frame_symbols") = defaults.frame_symbols,
             py::arg("symbol_rate") = defaults.symbol_rate,
             py::arg("pdus") = defaults.pdus,
             py::arg("lockstep") = defaults.lockstep,
             py::arg("fill_idle") = defaults.fill_idle,
             py::arg("reliable") = defaults.reliable,
             py::arg("time_limit_s") = defaults.time_limit_s,
             py::arg("decision_timeout_s") = defaults.decision_timeout_s,
             py::arg("frame_limit") = defaults.frame_limit,
             py::arg("stream") = defaults.stream,
             py::arg("lockstep_timeout_s") = defaults.lockstep_timeout_s)
        .def("set_rung", &framer::set_rung, py::arg("rung"))
        .def("rung", &framer::rung, "The rung in force.")
        .def("counts", &framer::counts);
}

} // namespace gr::afec::python
