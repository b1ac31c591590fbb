// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/frame_codec.h>

#include "arrays.h"
#include "code_string.h"
#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_frame_codec(py::module_& m)
{
    m.attr("DEFAULT_FRAME_SYMBOLS") = default_frame_symbols;

    record(py::class_<rung_info>(m, "RungInfo", "What describe_rung found."),
           field{ "name", &rung_info::name, "The canonical spelling." },
           field{ "modulation", &rung_info::modulation },
           field{ "code", &rung_info::code },
           field{ "family", &rung_info::family },
           field{ "content_name", &rung_info::content_name, "The code without a path." },
           field{ "wire_name", &rung_info::wire_name, "That without decoder options." },
           field{ "warning", &rung_info::warning, "Why to avoid the code, if at all." },
           field{ "rate", &rung_info::rate },
           field{ "number", &rung_info::number, "By which a header names the code." },
           field{ "registered",
                  &rung_info::registered,
                  "Whether that number alone gives this very code." },
           field{ "capacity", &rung_info::capacity, "Payload bytes in a frame." },
           field{ "incremental", &rung_info::incremental });
    m.def(
        "describe_rung",
        [](const code_string& rung, std::size_t frame_symbols) {
            return describe_rung(rung, frame_symbols);
        },
        py::arg("rung"),
        py::arg("frame_symbols") = default_frame_symbols,
        "The parts and figures of a rung, such as qpsk:g2412.");

    record(
        py::class_<decoded_frame>(m, "DecodedFrame", "What FrameCodec.decode found."),
        field{ "status", &decoded_frame::status, "intact, failed, unknown or missing." },
        field{ "rung", &decoded_frame::rung },
        field{ "esn0_db", &decoded_frame::esn0_db },
        field{ "esn0_error_db", &decoded_frame::esn0_error_db },
        field{ "corrected", &decoded_frame::corrected },
        field{ "offset", &decoded_frame::offset },
        field{ "sequence", &decoded_frame::sequence },
        field{ "payload", &decoded_frame::payload })
        // Python sees the payload as bytes, and not as a list of numbers.
        .def_property_readonly("payload", [](const decoded_frame& frame) {
            return py::bytes(reinterpret_cast<const char*>(frame.payload.data()),
                             frame.payload.size());
        });

    py::class_<frame_codec>(
        m, "FrameCodec", "Single frames to and from symbols, without a flowgraph.")
        .def(py::init([](std::size_t symbols,
                         const std::vector<code_string>& codes,
                         bool soft) {
                 return std::make_unique<frame_codec>(
                     symbols, std::vector<std::string>(codes.begin(), codes.end()), soft);
             }),
             py::arg("frame_symbols") = default_frame_symbols,
             py::arg("codes") = std::vector<std::string>{},
             py::arg("soft") = true)
        .def_property_readonly("frame_symbols", &frame_codec::frame_symbols)
        .def(
            "capacity",
            [](frame_codec& self, const code_string& rung) {
                return self.capacity(rung);
            },
            py::arg("rung"),
            "Payload bytes in a frame.")
        .def(
            "encode",
            [](frame_codec& self,
               const code_string& rung,
               py::handle payload,
               std::uint64_t offset,
               std::uint16_t sequence) {
                const auto bytes = as_bytes(payload, "payload");
                const auto symbols =
                    self.encode(rung, bytes.data(), bytes.size(), offset, sequence);
                return dense_array<std::complex<float>>(symbols.size(), symbols.data());
            },
            py::arg("rung"),
            py::arg("payload"),
            py::arg("offset") = 0,
            py::arg("sequence") = 0,
            "The symbols of one frame.")
        .def(
            "decode",
            [](frame_codec& self, const dense_array<std::complex<float>>& symbols) {
                if (static_cast<std::size_t>(symbols.size()) != self.frame_symbols())
                    throw py::value_error(
                        "a frame has " + std::to_string(self.frame_symbols()) +
                        " symbols, not " + std::to_string(symbols.size()));
                return self.decode(symbols.data());
            },
            py::arg("symbols"),
            "Reads one frame of phase-corrected symbols, at any amplitude.");
}

} // namespace gr::afec::python
