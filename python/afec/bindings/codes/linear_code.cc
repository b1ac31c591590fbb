// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/linear_code.h>

#include "arrays.h"
#include "record.h"
#include <pybind11/stl.h>

namespace gr::afec::python {
namespace {

using word = linear_code::word;

//! Zeros and ones of any numeric type, with `dimensions` axes.
dense_array<double> as_bits(py::handle object, const std::string& name, int dimensions)
{
    const auto array = py::array::ensure(object);
    if (!array || array.ndim() != dimensions ||
        std::string_view("biuf").find(array.dtype().kind()) == std::string_view::npos)
        throw py::value_error(
            name + (dimensions == 1 ? " must be a list or array of 0 and 1"
                                    : " must be a matrix of 0 and 1, with equal rows"));
    const dense_array<double> bits = array;
    for (const double* bit = bits.data(); bit != bits.data() + bits.size(); ++bit) {
        if (*bit != 0 && *bit != 1)
            throw py::value_error(name + " must hold only 0 and 1, not " +
                                  py::str("{:g}").format(*bit).cast<std::string>());
    }
    return bits;
}

linear_code::matrix as_matrix(py::handle object, const std::string& name)
{
    const auto bits = as_bits(object, name, 2);
    linear_code::matrix rows(bits.shape(0));
    const double* bit = bits.data();
    for (auto& row : rows) {
        for (py::ssize_t column = 0; column < bits.shape(1); ++column)
            row += *bit++ ? '1' : '0';
    }
    return rows;
}

word as_word(py::handle object, const std::string& name, int width)
{
    const auto bits = as_bits(object, name, 1);
    if (bits.size() != width)
        throw py::value_error(name + " must have " + std::to_string(width) +
                              " bits, not " + std::to_string(bits.size()));
    word result = 0;
    for (int i = 0; i < width; ++i)
        result = result << 1 | (bits.data()[i] != 0);
    return result;
}

dense_array<std::uint8_t> matrix_array(const std::vector<word>& rows, std::size_t width)
{
    dense_array<std::uint8_t> bits({ rows.size(), width });
    auto* bit = bits.mutable_data();
    for (const word row : rows) {
        for (std::size_t power = width; power-- > 0;)
            *bit++ = row >> power & 1;
    }
    return bits;
}

py::object word_array(word bits, std::size_t width)
{
    return matrix_array({ bits }, width).attr("ravel")();
}

linear_code make_linear_code(const std::optional<std::string>& code,
                             py::handle generator,
                             py::handle parity,
                             py::handle check)
{
    if (code.has_value() + !generator.is_none() + !parity.is_none() + !check.is_none() !=
        1)
        throw py::value_error("give one of code, generator, parity and check");
    if (code)
        return linear_code::from_code(*code);
    if (!generator.is_none())
        return linear_code::from_generator(as_matrix(generator, "generator"));
    if (!parity.is_none())
        return linear_code::from_parity(as_matrix(parity, "parity"));
    return linear_code::from_check(as_matrix(check, "check"));
}

py::list exact_weights(const linear_code& code)
{
    py::list counts;
    for (const word count : code.weight_distribution())
        counts.append(py::int_(std::uint64_t(count >> 64)) << py::int_(64) |
                      py::int_(std::uint64_t(count)));
    return counts;
}

struct word_result {
    py::object message, error;
    std::uint32_t syndrome;
    bool uncorrectable;
};

word_result decode_word(const linear_code& code, py::handle received)
{
    const auto repair = code.decode(as_word(received, "received", code.n()));
    return { word_array(repair.message, code.k()),
             word_array(repair.error, code.n()),
             repair.syndrome,
             repair.uncorrectable };
}

} // namespace

void bind_linear_code(py::module_& m)
{
    record(py::class_<word_result>(m, "WordResult", "One word after syndrome decoding."),
           field{ "message", &word_result::message, "The k message bits." },
           field{ "error", &word_result::error, "n bits, set where overruled." },
           field{ "syndrome", &word_result::syndrome, "A row of syndrome_table." },
           field{ "uncorrectable",
                  &word_result::uncorrectable,
                  "Whether the word had too many errors, and was left as received." });

    py::class_<linear_code>(
        m,
        "LinearCode",
        "A binary linear code, from the name of a block code or from one matrix of 0 and "
        "1.\n\nIt may have n up to 128, and n - k up to 16.")
        .def(py::init(&make_linear_code),
             py::arg("code") = py::none(),
             py::kw_only(),
             py::arg("generator") = py::none(),
             py::arg("parity") = py::none(),
             py::arg("check") = py::none())
        .def_property_readonly("code", &linear_code::code, "The code string, for Codec.")
        .def_property_readonly("n", &linear_code::n, "Bits in a codeword.")
        .def_property_readonly("k", &linear_code::k, "Bits in a message.")
        .def_property_readonly("distance", &linear_code::distance, "Minimum distance.")
        .def_property_readonly(
            "generator",
            [](const linear_code& c) { return matrix_array(c.generator(), c.n()); },
            "G, k by n.")
        .def_property_readonly(
            "check",
            [](const linear_code& c) { return matrix_array(c.check(), c.n()); },
            "H, n - k by n.")
        .def_property_readonly(
            "parity",
            [](const linear_code& c) { return matrix_array(c.parity(), c.n() - c.k()); },
            "P, k by n - k: G in systematic form, without its identity.")
        .def_property_readonly("weight_distribution",
                               &exact_weights,
                               "The number of codewords of each weight from 0 to n.")
        .def_property_readonly(
            "syndrome_table",
            [](const linear_code& c) { return matrix_array(c.syndrome_table(), c.n()); },
            "Row s is an error pattern of least weight with the syndrome s.")
        .def(
            "encode",
            [](const linear_code& c, py::handle message) {
                return word_array(c.encode(as_word(message, "message", c.k())), c.n());
            },
            py::arg("message"),
            "The n bits that k message bits are sent as.")
        .def(
            "syndrome",
            [](const linear_code& c, py::handle received) {
                return c.syndrome(as_word(received, "received", c.n()));
            },
            py::arg("received"),
            "The syndrome of n bits as a number, with the first row of H highest.")
        .def("decode",
             &decode_word,
             py::arg("received"),
             "Corrects up to (distance - 1) // 2 errors in n bits.")
        .def("__repr__",
             [](const linear_code& c) { return "LinearCode('" + c.code() + "')"; })
        .def("__reduce__", [](py::handle self) {
            return py::make_tuple(py::type::of(self), py::make_tuple(self.attr("code")));
        });
}

} // namespace gr::afec::python
