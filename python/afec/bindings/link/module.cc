// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::afec::python {

void bind_ber_comparator(pybind11::module_& m);
void bind_ber_sink(pybind11::module_& m);
void bind_deframer(pybind11::module_& m);
void bind_frame_codec(pybind11::module_& m);
void bind_framer(pybind11::module_& m);
void bind_two_way_end(pybind11::module_& m);
void bind_authenticator(pybind11::module_& m);
void bind_report_bytes(pybind11::module_& m);
void bind_link_sink(pybind11::module_& m);
void bind_owners(pybind11::module_& m);
void bind_modulator(pybind11::module_& m);
void bind_pattern_source(pybind11::module_& m);
void bind_statistics(pybind11::module_& m);

PYBIND11_MODULE(_link, m)
{
    pybind11::module_::import("gnuradio.gr");
    bind_modulator(m);
    bind_frame_codec(m);
    bind_framer(m);
    bind_deframer(m);
    bind_two_way_end(m);
    bind_authenticator(m);
    bind_report_bytes(m);
    bind_statistics(m);
    bind_pattern_source(m);
    bind_ber_sink(m);
    bind_ber_comparator(m);
    bind_link_sink(m);
    bind_owners(m);
}

} // namespace gr::afec::python
