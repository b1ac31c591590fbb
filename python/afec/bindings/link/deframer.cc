// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/deframer.h>

#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_deframer(py::module_& m)
{
    record(py::class_<deframer_counts>(m, "DeframerCounts"),
           field{ "frames_intact", &deframer_counts::frames_intact },
           field{ "frames_failed", &deframer_counts::frames_failed },
           field{ "frames_unknown", &deframer_counts::frames_unknown },
           field{ "frames_missing", &deframer_counts::frames_missing },
           field{ "iq_swapped", &deframer_counts::iq_swapped },
           field{ "frames_stray", &deframer_counts::frames_stray },
           field{ "bytes_delivered", &deframer_counts::bytes_delivered },
           field{ "bytes_lost", &deframer_counts::bytes_lost },
           field{ "pdus_delivered", &deframer_counts::pdus_delivered },
           field{ "pdus_lost", &deframer_counts::pdus_lost },
           field{ "messages_dropped", &deframer_counts::messages_dropped },
           field{ "streams", &deframer_counts::streams },
           field{ "streams_cut_short", &deframer_counts::streams_cut_short },
           field{ "stream_ended", &deframer_counts::stream_ended },
           field{ "bad_reports", &deframer_counts::bad_reports },
           field{ "words_recovered", &deframer_counts::words_recovered });

    const deframer_settings defaults;
    py::class_<deframer, gr::block, gr::basic_block, deframer::sptr>(
        m,
        "deframer",
        "Decodes aligned frames into bytes or PDUs, and reports on the channel.")
        .def(py::init([](std::size_t frame_symbols,
                         double symbol_rate,
                         double report_rate,
                         const std::vector<std::string>& codes,
                         bool soft,
                         bool fill_gaps) {
                 return deframer::make(
                     { frame_symbols, symbol_rate, report_rate, codes, soft, fill_gaps });
             }),
             py::kw_only(),
             py::arg("frame_symbols") = defaults.frame_symbols,
             py::arg("symbol_rate") = defaults.symbol_rate,
             py::arg("report_rate") = defaults.report_rate,
             py::arg("codes") = defaults.codes,
             py::arg("soft") = defaults.soft,
             py::arg("fill_gaps") = defaults.fill_gaps)
        .def("counts", &deframer::counts)
        .def(
            "lost_ranges", &deframer::lost_ranges, "Runs of lost bytes, as (begin, end).")
        .def("esn0_db", &deframer::esn0_db, "The latest estimate; NaN without a signal.")
        .def("rung", &deframer::rung, "The rung of the latest frame.");
}

} // namespace gr::afec::python
