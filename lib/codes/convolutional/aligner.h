// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/frame_codec.h"

namespace gr::afec::convolutional {

//! Puts a stream of LLRs in step with its code, and keeps it there through slips.
//!
//! A window of LLRs is decoded and encoded again. Its misfit is the total size of the
//! LLRs that then disagree. Read in the right way, a signal fits far better than in any
//! other. When the reading in use stops standing out, all are tried, and the change is
//! made where the two readings together fit best. The result does not depend on the size
//! of the pieces in which the LLRs arrive.
class aligner
{
public:
    //! From this message bit on, the stream is locked or is not.
    struct lock_change {
        std::uint64_t bit;
        bool is_locked;
    };

    explicit aligner(const definition& code);

    //! The most LLRs that a call puts out, if no call is given more than `count`.
    std::size_t max_output(std::size_t count) const { return 2 * (count + 4 * d_window); }

    //! Takes `count` more LLRs. What that settles is then in aligned() and changes().
    void push(const float* llr, std::size_t count);

    //! Settles the rest. A new stream follows.
    void finish();

    //! They start on a puncture period. Erasures stand for LLRs lost in a slip.
    const std::vector<float>& aligned() const { return d_aligned; }
    const std::vector<lock_change>& changes() const { return d_changes; }

private:
    //! One way to read the stream, whose LLRs count from 0.
    struct reading {
        std::size_t phase = 0;     //!< LLR 0's place among the bits of a puncture period
        bool swaps = false;        //!< I and Q
        bool pairs_odd = false;    //!< whether a swapped pair starts on an odd LLR
        float signs[2] = { 1, 1 }; //!< of even and odd LLRs

        //! Whether it is no rotation of QPSK, but the mirror image of one.
        bool mirrors() const { return swaps != (signs[0] != signs[1]); }
    };

    float read(const reading& how, std::uint64_t at) const;
    double misfit(const reading& how, std::uint64_t from, std::uint64_t to);
    void examine(std::uint64_t from, std::uint64_t to);
    std::uint64_t find_slip(const reading& next, std::uint64_t to);
    void change_to(const reading& next);
    void settle(std::uint64_t to);
    void set_lock(bool is_locked);

    frame_codec d_trial;
    const std::size_t d_period; //!< LLRs in a puncture period
    const std::size_t d_window; //!< LLRs
    std::vector<reading> d_readings;

    reading d_reading;
    bool d_is_locked = false;
    std::vector<float> d_held; //!< from d_first on
    std::uint64_t d_first = 0, d_settled = 0, d_examined = 0;
    std::uint64_t d_sent = 0; //!< aligned LLRs in all

    std::vector<float> d_aligned;
    std::vector<lock_change> d_changes;
    std::vector<float> d_llrs, d_misfits, d_former_misfits;
    std::vector<std::uint8_t> d_bits, d_coded;
    std::vector<double> d_scores;
};

} // namespace gr::afec::convolutional
