// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pdu_coding.h>

#include "block_class.h"

namespace gr::afec::python {
namespace {

template <class Block>
block_class<Block> bind_pdu_coder(py::module_& m, const char* name, const char* summary)
{
    return block_class<Block>(m, name, summary)
        .def(py::init(&Block::make),
             py::arg("code"),
             py::arg("message_length") = 0,
             py::arg("bits") = false)
        .def(
            "set_code",
            [](Block& block, const std::string& code) { block.set_code(code); },
            py::arg("code"),
            "Applies from the next PDU.")
        .def("code", inherited<Block>(&Block::code))
        .def("messages", inherited<Block>(&Block::messages), "The PDUs put out.")
        .def("malformed",
             inherited<Block>(&Block::malformed),
             "The inputs dropped for their type or length.")
        .def("dropped",
             inherited<Block>(&Block::dropped),
             "The PDUs dropped because their consumer had stopped taking any.");
}

} // namespace

void bind_pdu_coding(py::module_& m)
{
    bind_pdu_coder<pdu_encoder>(
        m,
        "pdu_encoder",
        "Encodes PDUs of message_length bytes, or of any if that is 0.");

    bind_pdu_coder<pdu_decoder>(
        m,
        "pdu_decoder",
        "Undoes a pdu_encoder, from PDUs of packed bytes or of float LLRs.")
        .def("corrected", &pdu_decoder::corrected, "The received bits overruled.")
        .def("uncorrectable",
             &pdu_decoder::uncorrectable,
             "The codewords known to be wrong.");
}

} // namespace gr::afec::python
