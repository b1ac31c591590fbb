// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/frame_codec.h>

#include "arrays.h"
#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {

void bind_frame_codec(py::module_& m)
{
    m.attr("DEFAULT_FRAME_SYMBOLS") = default_frame_symbols;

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
        .def(py::init<std::size_t, const std::vector<std::string>&, bool>(),
             py::arg("frame_symbols") = default_frame_symbols,
             py::arg("codes") = std::vector<std::string>{},
             py::arg("soft") = true)
        .def_property_readonly("frame_symbols", &frame_codec::frame_symbols)
        .def("rung_name",
             &frame_codec::rung_name,
             py::arg("rung"),
             "The canonical spelling of a rung.")
        .def("capacity",
             &frame_codec::capacity,
             py::arg("rung"),
             "Payload bytes in a frame.")
        .def(
            "encode",
            [](frame_codec& self,
               const std::string& rung,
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
