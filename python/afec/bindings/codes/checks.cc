// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/checks.h>

#include "arrays.h"

namespace gr::afec::python {
namespace {

void bind_check(py::module_& m, const char* name, decltype(&crc32) check, const char* doc)
{
    const auto check_rows = [check](py::handle data) -> py::object {
        const auto input = as_bytes(data, "data");
        const batch_shape shape(input, "data");
        dense_array<std::uint32_t> values(shape.rows);
        const auto* in = input.data();
        auto* out = values.mutable_data();
        {
            const py::gil_scoped_release released;
            for (std::size_t row = 0; row < shape.rows; ++row)
                out[row] = check(in + row * shape.width, shape.width);
        }
        return shape.is_batch ? py::object(values) : py::int_(out[0]);
    };
    m.def(name, check_rows, py::arg("data"), doc);
}

} // namespace

void bind_checks(py::module_& m)
{
    bind_check(m, "checksum", checksum, "The two's complement of the byte sum.");
    bind_check(m, "crc8", crc8, "liquid-dsp's 8-bit CRC, on the polynomial 0x07.");
    bind_check(m, "crc16", crc16, "liquid-dsp's 16-bit CRC, on the polynomial 0x8005.");
    bind_check(m, "crc24", crc24, "liquid-dsp's 24-bit CRC, on the polynomial 0x5D6DCB.");
    bind_check(m, "crc32", crc32, "The CRC-32 of zlib and Ethernet.");
}

} // namespace gr::afec::python
