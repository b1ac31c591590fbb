// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/modulator.h>

#include "codes/text.h"
#include "phy/modulation/bit_mapper.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec {

std::vector<std::string> modulations()
{
    std::vector<std::string> names;
    for (const auto& m : modulation::all())
        names.push_back(m.name());
    return names;
}

struct modulator::parts {
    const modulation& m;
    bit_order order;
    bit_mapper mapper{ 0 };
    std::vector<std::uint8_t> padded = {};
    std::vector<std::complex<float>> matched = {};
    std::vector<float> esn0 = {};

    void make_room(std::size_t symbols)
    {
        if (symbols + symbol_padding <= matched.size())
            return;
        mapper = bit_mapper(symbols);
        padded.resize(symbols + 1);
        esn0.resize(symbols + symbol_padding);
        matched.resize(symbols + symbol_padding);
    }
};

modulator::modulator(const std::string& name, bool interleave)
{
    const auto* m = modulation::named(folded(name));
    if (!m)
        throw std::invalid_argument("unknown modulation " + in_quotes(name) +
                                    "; the modulations are " +
                                    joined(modulations(), ", "));
    d_parts.reset(new parts{ *m, interleave ? bit_order::spread : bit_order::as_coded });
}

modulator::~modulator() = default;

const std::string& modulator::name() const noexcept { return d_parts->m.name(); }

unsigned modulator::bits_per_symbol() const noexcept { return d_parts->m.bits(); }

const std::vector<std::complex<float>>& modulator::points() const noexcept
{
    return d_parts->m.points();
}

std::size_t modulator::symbol_count(std::size_t n) const noexcept
{
    return (8 * n + bits_per_symbol() - 1) / bits_per_symbol();
}

void modulator::map(const std::uint8_t* coded,
                    std::size_t n,
                    std::complex<float>* symbols)
{
    auto& p = *d_parts;
    p.make_room(symbol_count(n));
    *std::copy_n(coded, n, p.padded.begin()) = 0;
    p.mapper.map(p.m, p.order, p.padded.data(), symbol_count(n), symbols);
}

void modulator::demap(const std::complex<float>* symbols,
                      const float* esn0,
                      std::size_t n,
                      float* llr)
{
    constexpr float largest = 1e12f; // so that no product overflows
    auto& p = *d_parts;
    p.make_room(n);
    // Without a branch, so that the compiler can use vectors.
    const auto* y = reinterpret_cast<const float*>(symbols);
    auto* z = reinterpret_cast<float*>(p.matched.data());
    float* w = p.esn0.data();
    for (std::size_t s = 0; s < n; ++s) {
        const float i = y[2 * s], q = y[2 * s + 1], given = esn0[s];
        const bool usable = (std::abs(i) + std::abs(q) < largest) & (given > 0);
        const float weight = given < largest ? given : largest;
        w[s] = usable ? weight : 0;
        z[2 * s] = usable ? i * weight : 0;
        z[2 * s + 1] = usable ? q * weight : 0;
    }
    p.mapper.demap(p.m, p.order, p.matched.data(), p.esn0.data(), n, llr);
}

} // namespace gr::afec
