// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/adaptive_coding.h>

#include "block_class.h"

namespace gr::afec::python {
namespace {

//! Takes text, code strings, or the rungs of a controller's ladder.
std::string ladder_text(const py::iterable& ladder)
{
    if (py::isinstance<py::str>(ladder))
        return ladder.cast<std::string>();
    std::string text;
    for (const auto entry : ladder)
        text += std::string(py::str(py::getattr(entry, "name", entry))) + ",";
    return text;
}

template <class Block>
block_class<Block>
bind_adaptive_coder(py::module_& m, const char* name, const char* summary)
{
    return block_class<Block>(m, name, summary)
        .def("code", inherited<Block>(&Block::code), "The code in use.")
        .def("packets", inherited<Block>(&Block::packets), "The packets put out.")
        .def("malformed",
             inherited<Block>(&Block::malformed),
             "The messages dropped for their type or length, or for naming no usable "
             "code.")
        .def("dropped",
             inherited<Block>(&Block::dropped),
             "The PDUs dropped because their consumer had stopped taking any.");
}

} // namespace

void bind_adaptive_coding(py::module_& m)
{
    bind_adaptive_coder<adaptive_encoder>(
        m,
        "adaptive_encoder",
        "Codes each packet as a controller decides, for any modem to carry.")
        .def(py::init([](const py::iterable& ladder,
                         const std::string& key,
                         std::int64_t packet_bytes,
                         double timeout_s) {
                 return adaptive_encoder::make(
                     ladder_text(ladder), key, packet_bytes, timeout_s);
             }),
             py::arg("ladder") = adaptive_encoder::default_ladder,
             py::arg("length_tag_key") = "",
             py::kw_only(),
             py::arg("packet_bytes") = 256,
             py::arg("decision_timeout_s") = 2.0)
        .def("set_code",
             &adaptive_encoder::set_code,
             py::arg("code"),
             "Holds until the next decision.");

    bind_adaptive_coder<adaptive_decoder>(
        m,
        "adaptive_decoder",
        "Undoes an adaptive_encoder, from bytes or LLRs, and reports to a controller.")
        .def(py::init([](const py::iterable& ladder,
                         const std::string& key,
                         bool soft,
                         double report_rate) {
                 return adaptive_decoder::make(
                     ladder_text(ladder), key, soft, report_rate);
             }),
             py::arg("ladder") = adaptive_encoder::default_ladder,
             py::arg("length_tag_key") = "",
             py::kw_only(),
             py::arg("soft") = false,
             py::arg("report_rate") = 20.0)
        .def("corrected",
             &adaptive_decoder::corrected,
             "The bits overruled in the packets put out.")
        .def("lost", &adaptive_decoder::lost, "The packets lost for any reason.")
        .def("failed", &adaptive_decoder::failed, "The packets that failed their CRC.")
        .def(
            "truncated", &adaptive_decoder::truncated, "The packets too short to decode.")
        .def("unknown",
             &adaptive_decoder::unknown,
             "The packets of an unknown code or version.")
        .def("bad_headers",
             &adaptive_decoder::bad_headers,
             "The packets with no readable header.")
        .def("missing", &adaptive_decoder::missing, "The packets that never came.");
}

} // namespace gr::afec::python
