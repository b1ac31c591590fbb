// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::afec::python {

void bind_checks(pybind11::module_& m);
void bind_codec(pybind11::module_& m);
void bind_interleaver(pybind11::module_& m);
void bind_linear_code(pybind11::module_& m);
void bind_simd_target(pybind11::module_& m);

PYBIND11_MODULE(_codes, m)
{
    bind_checks(m);
    bind_codec(m);
    bind_interleaver(m);
    bind_linear_code(m);
    bind_simd_target(m);
}

} // namespace gr::afec::python
