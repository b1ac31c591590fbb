// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/continuous_coding.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_continuous_coding(py::module_& m)
{
    block_class<convolutional_encoder>(
        m,
        "convolutional_encoder",
        "Encodes an endless byte stream with a convolutional code.")
        .def(py::init(&convolutional_encoder::make), py::arg("code"));

    block_class<convolutional_decoder>(
        m,
        "convolutional_decoder",
        "Undoes a convolutional_encoder, from packed bytes or, if soft, from float LLRs.")
        .def(py::init(&convolutional_decoder::make),
             py::arg("code"),
             py::arg("soft") = false,
             py::arg("align") = false,
             py::arg("nrzm") = false)
        .def("locked",
             &convolutional_decoder::locked,
             "With align, whether it is in step with a signal.")
        .def("corrected",
             &convolutional_decoder::corrected,
             "The received bits overruled.");
}

} // namespace gr::afec::python
