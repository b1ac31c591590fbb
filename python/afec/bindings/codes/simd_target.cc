// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/simd_target.h>

#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_simd_target(pybind11::module_& m)
{
    m.def("simd_targets",
          &simd_targets,
          "The vector targets that can run here, best first.");
    m.def("simd_target",
          &simd_target,
          "The vector target in use; AFEC_SIMD_TARGET sets it.");
}

} // namespace gr::afec::python
