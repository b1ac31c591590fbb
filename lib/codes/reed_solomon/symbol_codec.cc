// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/symbol_codec.h"

#include "codes/binary_field.h"
#include "codes/packing.h"
#include "codes/reed_solomon/word_decoder.h"
#include "codes/word_cutter.h"

#include <algorithm>
#include <cmath>

namespace gr::afec::reed_solomon {
namespace {

parameters unshortened(parameters code)
{
    const unsigned zeros = (1u << degree_of(code.polynomial)) - 1 - code.n;
    code.n += zeros;
    code.k += zeros;
    return code;
}

class symbol_codec final : public blockwise_codec
{
public:
    symbol_codec(code_info info, const word_shape& shape, const parameters& code)
        : blockwise_codec(std::move(info), shape),
          d_code(unshortened(code)),
          d_width(degree_of(code.polynomial)),
          d_n(code.n),
          d_k(code.k),
          d_zeros(shape.shortens_end ? unshortened(code).n - code.n : 0),
          d_repaired(shape.n)
    {
    }

private:
    //! Where the symbol that is sent at `i` lies in the word.
    std::size_t place_of(std::size_t i) const { return i < d_k ? i : i + d_zeros; }

    void spread(const symbols& word, std::uint8_t* bits) const
    {
        for (std::size_t i = 0; i < d_n; ++i) {
            for (unsigned bit = d_width; bit-- > 0;)
                *bits++ = word[place_of(i)] >> bit & 1;
        }
    }

    void encode_word(const std::uint8_t* bits, std::uint8_t* sent) override
    {
        symbols word{};
        for (std::size_t i = 0; i < d_k; ++i) {
            for (unsigned bit = 0; bit < d_width; ++bit)
                word[i] = word[i] << 1 | *bits++;
        }
        d_code.encode(word.data(), d_k + d_zeros, &word[d_k + d_zeros]);
        spread(word, sent);
    }

    decode_counts decode_word(const float* llr, std::uint8_t* bits) override
    {
        symbols received{};
        positions erased;
        for (std::size_t i = 0; i < d_n; ++i) {
            unsigned symbol = 0;
            bool is_known = true;
            for (const float* x = llr + i * d_width; x < llr + (i + 1) * d_width; ++x) {
                symbol = symbol << 1 | (*x > 0);
                is_known &= std::abs(*x) > 0;
            }
            received[place_of(i)] = symbol;
            if (!is_known)
                erased.add(place_of(i));
        }
        symbols word = received;
        const bool failed =
            reed_solomon::decode_word(d_code, word.data(), d_n + d_zeros, erased)
                .uncorrectable ||
            std::any_of(&word[d_k], &word[d_k + d_zeros], [](auto x) { return x != 0; });
        spread(failed ? received : word, d_repaired.data());
        std::copy_n(d_repaired.data(), d_k * d_width, bits);
        return { overruled_bits(llr, d_repaired.data(), d_repaired.size()), failed };
    }

    const word_code d_code;
    const unsigned d_width; //!< bits in a symbol
    const std::size_t d_n, d_k;
    const std::size_t d_zeros; //!< between the data and the parity
    std::vector<std::uint8_t> d_repaired;
};

} // namespace

codec::sptr make_symbol_codec(std::string name, const parameters& code, bool shortens_end)
{
    const unsigned width = degree_of(code.polynomial);
    auto shape = word_shape::systematic(code.n * width, code.k * width);
    shape.shortens_end = shortens_end;
    code_info info;
    info.name = std::move(name);
    info.distance = code.n - code.k + 1;
    info.n = code.n;
    info.k = code.k;
    return std::make_shared<symbol_codec>(std::move(info), shape, code);
}

} // namespace gr::afec::reed_solomon
