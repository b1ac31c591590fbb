// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fecapi.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

void bind_fecapi(py::module_& m)
{
    const auto bind = [&](const char* name, auto make, const char* summary) {
        m.def(
            name,
            [make](const std::string& code, std::int64_t frame_bits, bool pad) {
                py::module_::import("gnuradio.fec"); // binds the type that we return
                return make(code, frame_bits, pad);
            },
            py::arg("code"),
            py::arg("frame_bits"),
            py::arg("pad") = true,
            summary);
    };
    bind("fecapi_encoder",
         &fecapi_encoder,
         "An encoder object for one of GNU Radio's FEC blocks.");
    bind("fecapi_decoder",
         &fecapi_decoder,
         "A decoder object for one of GNU Radio's FEC blocks.");
}

} // namespace gr::afec::python
