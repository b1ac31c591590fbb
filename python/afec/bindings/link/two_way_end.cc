// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/two_way_end.h>

#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_two_way_end(py::module_& m)
{
    py::class_<direction_status>(m, "_DirectionStatus")
        .def_readonly("up", &direction_status::up)
        .def_readonly("esn0_db", &direction_status::esn0_db)
        .def_readonly("rung", &direction_status::rung)
        .def_readonly("capacity", &direction_status::capacity)
        .def_readonly("queue_s", &direction_status::queue_s);

    py::class_<two_way_end>(m, "_TwoWayEnd")
        .def(py::init([](const std::string& rung,
                         std::size_t frame_symbols,
                         double symbol_rate,
                         double max_delay_s,
                         bool ip_flows,
                         bool reliable,
                         double time_limit_s,
                         double decision_timeout_s,
                         std::optional<double> latency_s,
                         double report_rate,
                         const std::vector<std::string>& codes,
                         const py::bytes& key,
                         double lead_s,
                         const py::object& timekeeper,
                         double sample_rate) {
                 framer_settings s{ rung, frame_symbols, symbol_rate };
                 s.pdus = s.fill_idle = true;
                 s.max_delay_s = max_delay_s;
                 s.latency_s = latency_s;
                 s.ip_flows = ip_flows;
                 s.reliable = reliable;
                 s.time_limit_s = time_limit_s;
                 s.decision_timeout_s = decision_timeout_s;
                 return two_way_end(s,
                                    { frame_symbols, symbol_rate, report_rate, codes },
                                    key,
                                    lead_s,
                                    timekeeper.cast<gr::block_sptr>(),
                                    sample_rate);
             }),
             py::arg("rung"),
             py::kw_only(),
             py::arg("frame_symbols"),
             py::arg("symbol_rate"),
             py::arg("max_delay_s"),
             py::arg("ip_flows"),
             py::arg("reliable"),
             py::arg("time_limit_s"),
             py::arg("decision_timeout_s"),
             py::arg("latency_s"),
             py::arg("report_rate"),
             py::arg("codes"),
             py::arg("key"),
             py::arg("lead_s"),
             py::arg("timekeeper"),
             py::arg("sample_rate"))
        .def("framer", &two_way_end::sending_block)
        .def("deframer", &two_way_end::receiving_block)
        .def("sending", [](const two_way_end& end) { return end.status().sending; })
        .def("receiving", [](const two_way_end& end) { return end.status().receiving; })
        .def("frames_refused",
             [](const two_way_end& end) { return end.status().frames_refused; });
}

} // namespace gr::afec::python
