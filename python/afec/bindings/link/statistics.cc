// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/statistics.h>

#include "record.h"

namespace gr::afec::python {

void bind_statistics(py::module_& m)
{
    record(py::class_<estimate>(
               m, "Estimate", "A measured value and its 95% confidence interval."),
           field{ "value", &estimate::value },
           field{ "low", &estimate::low },
           field{ "high", &estimate::high })
        .def("__float__", [](const estimate& e) { return e.value; })
        .def("__repr__", [](const estimate& e) {
            return py::str("Estimate({:.4g}, low={:.4g}, high={:.4g})")
                .format(e.value, e.low, e.high);
        });

    record(py::class_<ber_statistics>(m, "BerStatistics"),
           field{ "bits", &ber_statistics::bits },
           field{ "errors", &ber_statistics::errors },
           field{ "bytes_lost", &ber_statistics::bytes_lost },
           field{ "ber", &ber_statistics::ber },
           field{ "locked", &ber_statistics::locked });

    record(py::class_<comparison_statistics>(m, "ComparisonStatistics"),
           field{ "bits", &comparison_statistics::bits },
           field{ "errors", &comparison_statistics::errors },
           field{ "bits_lost", &comparison_statistics::bits_lost },
           field{ "bits_unmatched", &comparison_statistics::bits_unmatched },
           field{ "slips", &comparison_statistics::slips },
           field{ "delay_bits", &comparison_statistics::delay_bits },
           field{ "inverted", &comparison_statistics::inverted },
           field{ "locked", &comparison_statistics::locked },
           field{ "ber", &comparison_statistics::ber });

    record(py::class_<link_statistics>(m, "LinkStatistics"),
           field{ "frames", &link_statistics::frames },
           field{ "frames_lost", &link_statistics::frames_lost },
           field{ "symbols", &link_statistics::symbols },
           field{ "payload_bits", &link_statistics::payload_bits },
           field{ "channel_ber", &link_statistics::channel_ber },
           field{ "residual_ber", &link_statistics::residual_ber },
           field{ "frame_loss", &link_statistics::frame_loss },
           field{ "goodput", &link_statistics::goodput },
           field{ "availability", &link_statistics::availability },
           field{ "error_free_seconds", &link_statistics::error_free_seconds },
           field{ "resent_share", &link_statistics::resent_share },
           field{ "delay_p95_s", &link_statistics::delay_p95_s },
           field{ "delay_p99_s", &link_statistics::delay_p99_s });
}

} // namespace gr::afec::python
