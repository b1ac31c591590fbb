// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::afec::python {

void bind_adaptive_coding(pybind11::module_& m);
void bind_continuous_coding(pybind11::module_& m);
void bind_fecapi(pybind11::module_& m);
void bind_message_coding(pybind11::module_& m);
void bind_pdu_coding(pybind11::module_& m);

PYBIND11_MODULE(_coding, m)
{
    pybind11::module_::import("gnuradio.gr");
    bind_adaptive_coding(m);
    bind_continuous_coding(m);
    bind_fecapi(m);
    bind_message_coding(m);
    bind_pdu_coding(m);
}

} // namespace gr::afec::python
