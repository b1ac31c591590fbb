// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What a received symbol says of the point that was sent.
//
// A symbol y = g x + noise enters as the matched value z = g y / N0 and its Es/N0,
// w = g^2 / N0. The log-likelihood of the point x is then 2 Re(z conj(x)) - w |x|^2.

#include "codes/simd.h"

#include <array>
#include <complex>

namespace gr::afec {

//! The kernels work on this many symbols at a time.
constexpr std::size_t symbol_padding = 16;

//! The points that a kernel tells apart, indexed by their labels.
struct point_set {
    //! Whether I and Q each carry one of the levels in `i`, as in square QAM.
    bool separable;
    //! Of one label: 1 to 4 if separable, else 1, 3, 4 or 5.
    unsigned bits;
    std::array<float, 32> i, q;
};

//! Writes the LLR of label bit b of symbol s, positive meaning 1, to planes[b * stride +
//! s]. The highest bit is b = 0, and a separable set's bits take turns between I and Q.
//! It runs on to a multiple of symbol_padding, and every vector target gives the same
//! values.
extern const kernel<void(const point_set& points,
                         const std::complex<float>* matched,
                         const float* esn0,
                         std::size_t n,
                         float* planes,
                         std::size_t stride)>
    demap_symbols;

struct phase_scores {
    float sum, sum_of_squares;
};

//! Adds up Im(z conj(E[x | y])), half the slope of a symbol's log-likelihood against the
//! carrier's phase, with z = scale * y. `n` is a multiple of symbol_padding.
extern const kernel<phase_scores(const point_set& points,
                                 const std::complex<float>* received,
                                 std::size_t n,
                                 float scale,
                                 float esn0)>
    score_phase;

} // namespace gr::afec
