// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::afec {

//! The names of the modulations, such as "qpsk" and "16apsk".
AFEC_API std::vector<std::string> modulations();

//! Coded bytes to symbols and symbols to LLRs, with no frame. Use one per thread.
class AFEC_API modulator
{
public:
    //! With `interleave`, the bits of each call are interleaved as those of a frame are.
    //! \throws std::invalid_argument for an unknown modulation
    explicit modulator(const std::string& modulation, bool interleave = false);
    ~modulator();

    const std::string& name() const noexcept;
    unsigned bits_per_symbol() const noexcept;

    //! Of unit mean energy, and indexed by their labels.
    const std::vector<std::complex<float>>& points() const noexcept;

    //! How many symbols carry `n` bytes. Zero bits fill the last.
    std::size_t symbol_count(std::size_t n) const noexcept;

    //! Writes symbol_count(n) symbols.
    void map(const std::uint8_t* coded, std::size_t n, std::complex<float>* symbols);

    //! Writes bits_per_symbol() LLRs, positive meaning 1, for each of `n` symbols. Those
    //! must have the scale and phase of points(), and each comes with its Es/N0 as a
    //! ratio. A symbol that is not finite is an erasure.
    void demap(const std::complex<float>* symbols,
               const float* esn0,
               std::size_t n,
               float* llr);

private:
    struct parts;
    std::unique_ptr<parts> d_parts;
};

} // namespace gr::afec
