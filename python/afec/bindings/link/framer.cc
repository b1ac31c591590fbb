// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/framer.h>

#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_framer(py::module_& m)
{
    record(py::class_<framer_counts>(m, "FramerCounts"),
           field{ "frames", &framer_counts::frames },
           field{ "bytes_taken", &framer_counts::bytes_taken },
           field{ "bytes_sent", &framer_counts::bytes_sent },
           field{ "bytes_resent", &framer_counts::bytes_resent },
           field{ "bytes_skipped", &framer_counts::bytes_skipped },
           field{ "bad_messages", &framer_counts::bad_messages },
           field{ "pdus_dropped", &framer_counts::pdus_dropped },
           field{ "input_ended", &framer_counts::input_ended },
           field{ "confirmed", &framer_counts::confirmed },
           field{ "timed_out", &framer_counts::timed_out },
           field{ "queue_s", &framer_counts::queue_s },
           field{ "loop_delay_s", &framer_counts::loop_delay_s });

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
                         double lockstep_timeout_s,
                         std::optional<double> max_delay_s,
                         bool ip_flows,
                         std::optional<double> latency_s) {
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
                                       lockstep_timeout_s,
                                       max_delay_s,
                                       ip_flows,
                                       latency_s });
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
             py::arg("lockstep_timeout_s") = defaults.lockstep_timeout_s,
             py::arg("max_delay_s") = defaults.max_delay_s,
             py::arg("ip_flows") = defaults.ip_flows,
             py::arg("latency_s") = defaults.latency_s)
        .def("set_rung", &framer::set_rung, py::arg("rung"))
        .def("rung", &framer::rung, "The rung in force.")
        .def("counts", &framer::counts);
}

} // namespace gr::afec::python
