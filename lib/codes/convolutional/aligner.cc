// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/aligner.h"

#include <algorithm>
#include <cfloat>
#include <numeric>

namespace gr::afec::convolutional {
namespace {

// A reading stands out if its misfit is under this share of a wrong one's. On noise the
// misfits lie within about 15% of their median. The reading in use is held to a stricter
// share, since it is compared with only one other, and failing that only costs a search.
constexpr double locking_share = 0.78, unquestioned_share = 0.7;

//! A change must cut the misfit to this share. Idle data fits several readings equally.
constexpr double changing_share = 0.85;

constexpr double mirror_penalty = 1.02;

//! Enough steps for a wrong reading to overrule a few hundred LLRs.
std::size_t window_steps(const definition& code)
{
    return code.rate() <= 0.5 ? 1024 : std::min(1024 / (1 - code.rate()), 16384.0);
}

} // namespace

aligner::aligner(const definition& code)
    : d_trial({}, code),
      d_period(code.coded_bits(code.period())),
      d_window(code.coded_bits(window_steps(code)))
{
    // If every polynomial has odd weight, a codeword's negative is a codeword too, and
    // half a turn cannot be seen.
    const bool is_transparent =
        code.pattern(2 * code.states() - 1) + 1 == 1u << code.outputs();
    const float signs[][2] = { { 1, 1 }, { 1, -1 }, { -1, -1 }, { -1, 1 } };
    for (int sign = 0; sign < (is_transparent ? 2 : 4); ++sign) {
        for (int pairing = 0; pairing < 3; ++pairing) {
            for (std::size_t phase = 0; phase < d_period; ++phase)
                d_readings.push_back({ phase,
                                       pairing > 0,
                                       pairing > 1,
                                       { signs[sign][0], signs[sign][1] } });
        }
    }
}

float aligner::read(const reading& how, std::uint64_t at) const
{
    const std::uint64_t from =
        how.swaps ? ((at + how.pairs_odd) ^ 1) - how.pairs_odd : at;
    return from - d_first < d_held.size() ? how.signs[at % 2] * d_held[from - d_first]
                                          : 0;
}

//! Also leaves each LLR's part of it in d_misfits.
double aligner::misfit(const reading& how, std::uint64_t from, std::uint64_t to)
{
    // Erased steps at both ends let the path start and stop in any state.
    const definition& code = d_trial.code();
    const std::size_t lead =
        (code.memory / code.period() + 1) * d_period + (from + how.phase) % d_period;
    const std::size_t count = to - from,
                      steps = ((lead + count) / d_period + 1) * code.period();
    d_llrs.assign(d_trial.encoded_bits(steps), 0);
    d_coded.resize(d_llrs.size());
    d_bits.resize(steps);
    for (std::size_t i = 0; i < count; ++i)
        d_llrs[lead + i] = read(how, from + i);
    d_trial.decode_bits(d_llrs.data(), steps, d_bits.data());
    d_trial.encode_bits(d_bits.data(), steps, d_coded.data());

    d_misfits.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        const float against = d_llrs[lead + i] * (1 - 2 * d_coded[lead + i]);
        d_misfits[i] = against > 0 ? against : 0;
    }
    return std::accumulate(d_misfits.begin(), d_misfits.end(), 0.0);
}

void aligner::examine(std::uint64_t from, std::uint64_t to)
{
    reading rival = d_reading;
    rival.phase = (rival.phase + 1) % d_period;
    const double own = misfit(d_reading, from, to);
    if (own < unquestioned_share * misfit(rival, from, to)) {
        // The windows before may have been noise.
        settle(d_is_locked ? d_settled : from);
        return set_lock(true);
    }

    d_scores.clear();
    for (const reading& how : d_readings) {
        // To some punctured codes a mirror image looks like another message. No slip
        // mirrors a signal, so a tie goes to the reading that does not change that.
        const double score = misfit(how, from, to);
        d_scores.push_back(how.mirrors() == d_reading.mirrors()
                               ? score
                               : mirror_penalty * score + DBL_MIN);
    }
    const auto least = std::min_element(d_scores.begin(), d_scores.end());
    const reading& best = d_readings[least - d_scores.begin()];
    const double best_score = *least;
    const auto median = d_scores.begin() + d_scores.size() / 2;
    std::nth_element(d_scores.begin(), median, d_scores.end());

    // Every reading fits silence.
    const bool stands_out = best_score < locking_share * *median && *median > DBL_MIN;
    if (stands_out && best_score < changing_share * own) {
        settle(find_slip(best, to));
        set_lock(false);
        change_to(best);
    } else if (stands_out != d_is_locked) {
        settle(from);
    }
    set_lock(stands_out);
}

//! The place before which the reading in use, and after which `next`, fit best.
std::uint64_t aligner::find_slip(const reading& next, std::uint64_t to)
{
    misfit(d_reading, d_settled, to);
    d_former_misfits.swap(d_misfits);
    misfit(next, d_settled, to);
    // A wrong reading may fit a few LLRs by luck, so take the middle of a tie. But at the
    // very start there is no reason to keep any for the former reading.
    double excess = 0, least = 0;
    std::size_t first = 0, last = 0;
    for (std::size_t i = 0; i < d_misfits.size(); ++i) {
        excess += d_former_misfits[i] - d_misfits[i];
        if (excess < least)
            first = i + 1;
        if (excess <= least) {
            least = excess;
            last = i + 1;
        }
    }
    return d_settled + (first == 0 ? 0 : (first + last) / 2);
}

// Adds erasures or drops LLRs, whichever is fewer, to stay in step with the period.
void aligner::change_to(const reading& next)
{
    const std::size_t ahead =
        (d_settled + next.phase + d_period - d_sent % d_period) % d_period;
    if (2 * ahead <= d_period || d_settled + d_period > d_examined) {
        d_aligned.insert(d_aligned.end(), ahead, 0);
        d_sent += ahead;
    } else {
        d_settled += d_period - ahead;
    }
    d_reading = next;
}

void aligner::settle(std::uint64_t to)
{
    for (; d_settled < to; ++d_settled, ++d_sent)
        d_aligned.push_back(read(d_reading, d_settled));
}

void aligner::set_lock(bool is_locked)
{
    if (is_locked != d_is_locked)
        d_changes.push_back({ d_sent / d_period * d_trial.code().period(), is_locked });
    d_is_locked = is_locked;
}

void aligner::push(const float* llr, std::size_t count)
{
    d_aligned.clear();
    d_changes.clear();
    // No sum of them may overflow, and NaN is an erasure.
    const std::size_t before = d_held.size();
    d_held.resize(before + count);
    std::transform(llr, llr + count, d_held.begin() + before, [](float x) {
        return x == x ? std::clamp(x, -1e30f, 1e30f) : 0;
    });

    // A swap reaches one LLR to either side. A slip may show only in the window after its
    // own, so one window is held back.
    while (d_first + d_held.size() > d_examined + d_window) {
        d_examined += d_window;
        examine(d_examined - d_window, d_examined);
        settle(d_examined - d_window);
    }
    if (d_settled > d_first + 1) {
        d_held.erase(d_held.begin(), d_held.begin() + (d_settled - 1 - d_first));
        d_first = d_settled - 1;
    }
}

void aligner::finish()
{
    d_aligned.clear();
    d_changes.clear();
    d_examined = d_first + d_held.size();
    if (d_examined >= d_settled + d_window / 8)
        examine(d_examined - std::min<std::uint64_t>(d_window, d_examined - d_settled),
                d_examined);
    settle(d_examined);
    d_held.clear();
    d_reading = {};
    d_is_locked = false;
    d_first = d_settled = d_examined = d_sent = 0;
}

} // namespace gr::afec::convolutional
