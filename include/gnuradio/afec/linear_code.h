// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace gr::afec {

//! A binary linear (n, k) code: its matrices, its distance and its syndrome table.
//!
//! A row of bits is held as the number that it spells, so its first bit is its highest.
class AFEC_API linear_code
{
public:
    __extension__ using word = unsigned __int128;

    static constexpr int max_length = 128;     //!< of n
    static constexpr int max_parity_bits = 16; //!< of n - k

    //! Rows of the characters 0 and 1.
    using matrix = std::vector<std::string>;

    // Each of these throws std::invalid_argument for a matrix that is ragged, has
    // dependent rows, or is over the limits.

    //! From G, k by n. A message m is sent as m G.
    static linear_code from_generator(const matrix& generator);

    //! From P, k by n - k, so that G = [P | I] and H = [I | P transposed].
    static linear_code from_parity(const matrix& parity);

    //! From H, n - k by n. The parity bits take the columns of weight one where there are
    //! any, else the first that are independent; the message bits take the rest in order.
    static linear_code from_check(const matrix& check);

    //! From the name of a binary block code such as "h74", or a string "linear(...)".
    static linear_code from_code(std::string_view code);

    //! The code string that codec::make() takes.
    const std::string& code() const noexcept { return d_code; }

    int n() const noexcept { return d_n; }
    int k() const noexcept { return static_cast<int>(d_generator.size()); }
    int distance() const noexcept { return d_distance; }

    const std::vector<word>& generator() const noexcept { return d_generator; }
    const std::vector<word>& check() const noexcept { return d_check; }

    //! What is left of G in systematic form without its identity: k rows of n - k bits.
    const std::vector<word>& parity() const noexcept { return d_parity; }

    //! The number of codewords of each weight from 0 to n.
    const std::vector<word>& weight_distribution() const noexcept { return d_weights; }

    //! For each syndrome, an error pattern of least weight that causes it.
    const std::vector<word>& syndrome_table() const noexcept { return d_leaders; }

    word encode(word message) const noexcept;
    std::uint32_t syndrome(word received) const noexcept;

    //! Undoes encode(). It is linear, and reads only k bits of the word.
    word message_of(word codeword) const noexcept;

    struct repair {
        word message;
        word error; //!< the bits that were overruled
        std::uint32_t syndrome;
        bool uncorrectable;
    };

    //! Corrects up to (distance() - 1) / 2 errors. Where the syndrome needs more, the
    //! word is uncorrectable and is left as received.
    repair decode(word received) const noexcept;

private:
    linear_code(std::string code,
                int n,
                std::vector<word> generator,
                std::vector<word> check);

    std::string d_code;
    int d_n;
    int d_distance = 0;
    std::vector<word> d_generator, d_check, d_parity, d_weights, d_leaders;
    std::vector<word> d_readers; //!< what each bit of a codeword adds to message_of()
};

} // namespace gr::afec
