// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/modulator.h>

#include "arrays.h"
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>

namespace gr::afec::python {
namespace {

using symbol_array = dense_array<std::complex<float>>;

symbol_array map_rows(modulator& self, py::handle coded)
{
    const auto input = as_bytes(coded, "coded");
    const batch_shape shape(input, "coded");
    const std::size_t width = self.symbol_count(shape.width);
    auto output = shape.like<std::complex<float>>(width);
    for (std::size_t row = 0; row < shape.rows; ++row)
        self.map(input.data() + row * shape.width,
                 shape.width,
                 output.mutable_data() + row * width);
    return output;
}

dense_array<float> demap_rows(modulator& self,
                              const symbol_array& symbols,
                              const dense_array<float>& esn0_db)
{
    const batch_shape shape(symbols, "symbols");
    const bool is_steady = esn0_db.size() == 1;
    if (!is_steady && !esn0_db.attr("shape").equal(symbols.attr("shape")))
        throw py::value_error("esn0_db must be one number, or have the shape of symbols");
    const auto ratio = [](float db) {
        if (std::isnan(db))
            throw py::value_error("esn0_db is not a number");
        return std::exp(db * std::log(10.0f) / 10);
    };

    const std::size_t width = shape.width * self.bits_per_symbol();
    auto output = shape.like<float>(width);
    std::vector<float> esn0(shape.width, is_steady ? ratio(*esn0_db.data()) : 0);
    for (std::size_t row = 0; row < shape.rows; ++row) {
        const std::size_t first = row * shape.width;
        if (!is_steady)
            std::transform(esn0_db.data() + first,
                           esn0_db.data() + first + shape.width,
                           esn0.begin(),
                           ratio);
        self.demap(symbols.data() + first,
                   esn0.data(),
                   shape.width,
                   output.mutable_data() + row * width);
    }
    return output;
}

} // namespace

void bind_modulator(py::module_& m)
{
    m.def("modulations", &modulations, "The names of the modulations.");

    py::class_<modulator>(
        m,
        "Modulator",
        "Coded bytes to symbols and symbols to LLRs, with no frame.\n\n"
        "With interleave, the bits of a row are interleaved as in a frame.")
        .def(py::init<const std::string&, bool>(),
             py::arg("modulation"),
             py::arg("interleave") = false)
        .def_property_readonly("name", &modulator::name)
        .def_property_readonly("bits_per_symbol", &modulator::bits_per_symbol)
        .def_property_readonly(
            "points",
            [](const modulator& self) {
                return symbol_array(self.points().size(), self.points().data());
            },
            "Of unit mean energy, and indexed by their labels.")
        .def("map",
             &map_rows,
             py::arg("coded"),
             "The symbols for some bytes, or rows of them. Zero bits fill the last.")
        .def("demap",
             &demap_rows,
             py::arg("symbols"),
             py::arg("esn0_db"),
             "The LLRs, positive meaning 1, of symbols at the scale of the points.\n\n"
             "esn0_db is one number, or one for each symbol.")
        .def("__repr__",
             [](const modulator& self) { return "Modulator('" + self.name() + "')"; });
}

} // namespace gr::afec::python
