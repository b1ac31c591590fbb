// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/message_coding.h>

#include "block_class.h"

namespace gr::afec::python {

void bind_message_coding(py::module_& m)
{
    block_class<encoder>(m, "encoder", "Encodes a byte stream as messages of one length.")
        .def(py::init(&encoder::make),
             py::arg("code"),
             py::arg("message_length"),
             py::arg("length_tag_key") = "");

    block_class<decoder>(
        m,
        "decoder",
        "Undoes an encoder, from packed bytes or, if soft, from float LLRs.")
        .def(py::init(&decoder::make),
             py::arg("code"),
             py::arg("message_length"),
             py::arg("soft") = false,
             py::arg("length_tag_key") = "")
        .def("messages", &decoder::messages, "The messages decoded.")
        .def("corrected", &decoder::corrected, "The received bits overruled.")
        .def(
            "uncorrectable", &decoder::uncorrectable, "The codewords known to be wrong.");
}

} // namespace gr::afec::python
