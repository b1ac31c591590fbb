// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/link_sink.h>

#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_link_sink(py::module_& m)
{
    record(py::class_<frame_event>(m, "FrameEvent"),
           field{ "rung", &frame_event::rung },
           field{ "lost", &frame_event::lost },
           field{ "payload_bits", &frame_event::payload_bits },
           field{ "esn0_db", &frame_event::esn0_db },
           field{ "resent_share", &frame_event::resent_share },
           field{ "delay_s", &frame_event::delay_s });

    py::class_<link_sink, gr::block, gr::basic_block, link_sink::sptr>(
        m, "link_sink", "Scores a link, in total and by rung, from frame records.")
        .def(py::init(&link_sink::make),
             py::kw_only(),
             py::arg("frame_symbols") = default_frame_symbols,
             py::arg("codes") = std::vector<std::string>{},
             py::arg("seed") = 0,
             py::arg("interval_frames") = 30,
             py::arg("keep_history") = false,
             py::arg("symbol_rate") = 250e3)
        .def("statistics", &link_sink::statistics)
        .def("statistics_by_rung", &link_sink::statistics_by_rung)
        .def("take_history", &link_sink::take_history, "The frames since the last call.");
}

} // namespace gr::afec::python
