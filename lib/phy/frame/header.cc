// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/header.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <utility>

namespace gr::afec {
namespace {

// Each byte of the header is one word of the Reed-Muller code RM(1,7): its low seven bits
// choose a row of the Hadamard matrix, and its top bit the sign.
constexpr std::size_t word_symbols = frame_layout::header_symbols / 2;

void hadamard_transform(std::array<float, word_symbols>& x) noexcept
{
    for (std::size_t half = 1; half < word_symbols; half *= 2) {
        for (std::size_t start = 0; start < word_symbols; start += 2 * half) {
            for (std::size_t i = start; i < start + half; ++i) {
                const float a = x[i], b = x[i + half];
                x[i] = a + b;
                x[i + half] = a - b;
            }
        }
    }
}

//! The byte whose word correlates best, and how well. Clears that peak.
std::pair<unsigned, float> take_peak(std::array<float, word_symbols>& x) noexcept
{
    const auto peak = std::max_element(
        x.begin(), x.end(), [](float a, float b) { return std::abs(a) < std::abs(b); });
    const float value = std::exchange(*peak, 0.0f);
    return { (value < 0) << 7 | static_cast<unsigned>(peak - x.begin()),
             std::abs(value) };
}

//! A word is a rival if it correlates this well, as a share of the best.
constexpr float rival_share = 0.75f;

} // namespace

frame_header frame_header::make(const afec::modulation& m, unsigned code) noexcept
{
    return { static_cast<std::uint16_t>(0x8000 | m.number() << 10 | code) };
}

frame_header frame_header::make_sliced(const afec::modulation& m,
                                       unsigned map_form) noexcept
{
    return { static_cast<std::uint16_t>(0xc000 | m.number() << 10 | map_form) };
}

const modulation* frame_header::modulation() const noexcept
{
    const auto& all = modulation::all();
    const unsigned number = word >> 10 & (version() == 1 ? 7 : 15);
    const std::size_t known = version() == 1 ? 2 : version() > 1 ? all.size() : 0;
    return number < known ? &all[number] : nullptr;
}

// Pilots cost a dense frame the most, and at its Es/N0 each tells the most.
std::size_t frame_header::pilots() const noexcept
{
    const auto* m = modulation();
    return m && m->bits() <= 3 ? frame_layout::most_pilots : frame_layout::fewest_pilots;
}

std::size_t frame_header::data_bytes(const frame_layout& layout) const noexcept
{
    return layout.with_pilots(pilots()).data_symbols() * modulation()->bits() / 8;
}

void write_head(frame_header header, float* symbols) noexcept
{
    const auto& preamble = frame_layout::preamble();
    const auto& scrambler = frame_layout::header_scrambler();
    symbols = std::copy(preamble.begin(), preamble.end(), symbols);
    for (std::size_t i = 0; i < frame_layout::header_symbols; ++i) {
        const unsigned byte = i < word_symbols ? header.word >> 8 : header.word & 0xff;
        const bool flipped = std::bitset<8>(byte & (i | 0x80)).count() % 2;
        symbols[i] = flipped ? -scrambler[i] : scrambler[i];
    }
}

head_reading read_head(const std::complex<float>* symbols) noexcept
{
    float energy = 0, correlation = 0;
    for (std::size_t i = 0; i < frame_layout::head_symbols; ++i)
        energy += symbols[i].real() * symbols[i].real();
    for (const float known : frame_layout::preamble())
        correlation += known * symbols++->real();

    unsigned word = 0, rival_change = 0;
    float closest = rival_share;
    const float* scrambler = frame_layout::header_scrambler().data();
    for (const int shift : { 8, 0 }) {
        std::array<float, word_symbols> x;
        for (float& value : x)
            value = *scrambler++ * symbols++->real();
        hadamard_transform(x);
        const auto [byte, size] = take_peak(x);
        const auto [next_byte, next_size] = take_peak(x);
        word |= byte << shift;
        correlation += size;
        if (next_size > closest * size) {
            closest = next_size / size;
            rival_change = (byte ^ next_byte) << shift;
        }
    }
    const frame_header rival{ static_cast<std::uint16_t>(word ^ rival_change) };
    return { { static_cast<std::uint16_t>(word) },
             energy > 0 ? correlation / std::sqrt(energy) : 0.0f,
             rival_change ? std::optional(rival) : std::nullopt };
}

} // namespace gr::afec
