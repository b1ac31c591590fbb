// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/harq_receiver.h"

#include "codes/soft_bits.h"
#include "phy/frame/information.h"

#include <algorithm>

namespace gr::afec {
namespace {

//! The LLRs of all words together: 128 MiB.
constexpr std::size_t most_llrs = 1 << 25;

// These are bits of information for each bit of an incremental word's body.
//! What a word usually needs is learned between these, by an outer loop: a step up for
//! each word that fails with that much, and one 30 times smaller down for each that
//! decodes.
constexpr double least_enough = 1.1, most_enough = 1.5, step = 0.01;
//! After a failure, it is given at least this much more. That doubles each time that it
//! fails with what is usually enough, since some of its LLRs are then surer than is
//! right.
constexpr double further = 0.04;
//! It starts anew if it fails with this much, or so often with enough. Then some slice
//! was not its own, or its header was misread.
constexpr double spoilt = 1.8;
constexpr unsigned most_surprises = 5;

//! Other words start anew, perhaps on a stronger rung, after this many copies, or if the
//! first brought less than this share of their bits.
constexpr std::size_t most_copies = 3;
constexpr double worth_keeping = 0.4;

//! It takes no more memory than it needs.
void lengthen(std::vector<float>& llr, std::size_t n)
{
    llr.reserve(n);
    llr.resize(std::max(llr.size(), n));
}

} // namespace

harq_receiver::harq_receiver(const frame_layout& layout,
                             rung_table& rungs,
                             bool soft,
                             std::size_t patience,
                             sink out)
    : d_layout(layout),
      d_rungs(rungs),
      d_soft(soft),
      d_patience(patience),
      d_out(std::move(out))
{
}

bool harq_receiver::take(const frame_reading& frame)
{
    ++d_stream.sequence;
    if (frame.has_body()) {
        const auto fields = frame.body.fields();
        if (fields.stream != d_stream.stream)
            d_words.clear();
        d_stream = fields;
    }
    for (word& w : d_words)
        ++w.idle_slots;
    for (auto& run : d_lanes_map.runs)
        ++run.age;

    bool arrived = frame.has_body();
    if (frame.status == frame_reading::outcome::sliced) {
        d_lanes_header = frame.map->lanes > 0 ? frame.header : frame_header{};
        if (frame.map->lanes > 0)
            take_lanes(d_lanes_map = *frame.map, frame);
        else
            arrived = take_slices(frame);
    } else if (frame.llr && frame.header.word == d_lanes_header.word) {
        // The map has failed, but it follows from the last unless the rung has changed.
        take_lanes(d_lanes_map, frame);
    } else if (!frame.intact() && frame.on && d_stream.resent() &&
               frame.header.version() > 2 &&
               (!frame.has_rival || frame.header.word == d_last_header.word)) {
        if (word* w = begin(0, { frame.header, frame.on->body_bytes })) {
            add(*w, 0, frame.llr, frame.llr_bytes);
            w->gathered = information_in(w->llr.data(), w->llr.size());
            weigh_failure(*w);
        }
    }
    if (frame.on && (frame.has_body() || !frame.has_rival))
        d_last_header = frame.on->header;
    for (word& w : d_words) {
        if (w.lanes > 0 && age(w) + 1 >= w.lanes) {
            arrived = decode(w);
            w.is_over = true;
        }
    }
    drop_what_is_over();
    return arrived;
}

bool harq_receiver::take_slices(const frame_reading& frame)
{
    const float* llr = frame.llr;
    for (const auto& slice : frame.map->slices) {
        if (word* w = find(slice.age); w && w->lanes == 0) {
            add(*w, slice.start, llr, slice.length);
            decode(*w);
        }
        llr += 8 * slice.length;
    }
    word* w = begin(0, frame.map->begun);
    if (!w)
        return frame.map->begun.body_bytes == 0;
    add(*w, 0, llr, frame.llr_bytes - (llr - frame.llr) / 8);
    // One that goes on in the next frame has not failed yet.
    return decode(*w) || w->received_bytes < w->first_bytes;
}

void harq_receiver::take_lanes(const slice_map& map, const frame_reading& frame)
{
    word_form form = map.begun;
    auto run = map.runs.begin();
    for (std::size_t lane = 0; lane < map.lanes; ++lane) {
        if (run != map.runs.end() && run->age <= lane)
            form = run++->form;
        word* w = find(lane);
        if (!w || !(w->form == form))
            w = begin(lane, form);
        if (!w)
            continue;
        w->lanes = map.lanes;
        w->idle_slots = 0;
        const std::size_t bits = std::min(8 * frame.llr_bytes, 8 * w->mother_bytes);
        lengthen(w->llr, bits);
        for (std::size_t p = lane; p < 8 * frame.llr_bytes; p += map.lanes)
            w->llr[p < bits ? p : p % bits] += frame.llr[p];
    }
}

harq_receiver::word* harq_receiver::find(std::size_t wanted_age)
{
    const auto found = std::find_if(d_words.begin(), d_words.end(), [&](const word& w) {
        return age(w) == wanted_age && !w.is_over;
    });
    return found == d_words.end() ? nullptr : &*found;
}

harq_receiver::word* harq_receiver::begin(std::size_t age, const word_form& form)
{
    if (word* stale = find(age))
        stale->is_over = true;
    const auto& rungs = d_rungs.meant_by(form.header);
    if (rungs.empty() || form.body_bytes <= body_overhead(form.header) ||
        form.body_bytes >
            std::min(3 * rungs.front().body_bytes, d_layout.most_coded_bytes()))
        return nullptr;
    const codec& code = d_codecs[rungs.front().code];
    word w{ std::uint16_t(d_stream.sequence - age),
            &rungs.front(),
            form,
            code.encoded_length(form.body_bytes),
            code.mother_length(form.body_bytes) };
    std::size_t llrs = 8 * w.first_bytes;
    for (const word& other : d_words)
        llrs += other.llr.capacity();
    if (llrs > most_llrs)
        return nullptr;
    w.llr.resize(8 * w.first_bytes);
    return &d_words.emplace_back(std::move(w));
}

void harq_receiver::add(word& w, std::size_t start, const float* llr, std::size_t bytes)
{
    w.received_bytes += bytes;
    w.idle_slots = 0;
    for (start %= w.mother_bytes; bytes > 0; start = 0) {
        const std::size_t n = std::min(bytes, w.mother_bytes - start);
        lengthen(w.llr, 8 * (start + n));
        std::transform(
            llr, llr + 8 * n, &w.llr[8 * start], &w.llr[8 * start], std::plus());
        llr += 8 * n;
        bytes -= n;
    }
}

bool harq_receiver::decode(word& w)
{
    const std::size_t n = w.form.body_bytes, bytes = w.llr.size() / 8;
    w.gathered = information_in(w.llr.data(), w.llr.size());
    if (may_suffice(w.gathered, n) || !w.on->incremental) {
        codec& code = d_codecs[w.on->code];
        d_body.resize(n);
        if (d_soft) {
            code.decode_mother(w.llr.data(), bytes, n, d_body.data());
        } else {
            d_hard.resize(w.first_bytes);
            harden(w.llr.data(), w.first_bytes, d_hard.data());
            code.decode(d_hard.data(), n, d_body.data());
        }
        const body_view body{ w.form.header, d_body.data(), n };
        if (w.on->incremental && w.lanes == 0 && w.gathered > d_enough * 8 * n)
            d_enough = std::clamp(d_enough + (body.intact() ? -step / 30 : step),
                                  least_enough,
                                  most_enough);
        if (body.intact()) {
            w.is_over = true;
            d_out(body, *w.on, age(w));
            return true;
        }
    }
    weigh_failure(w);
    return false;
}

void harq_receiver::weigh_failure(word& w)
{
    const double bits = 8.0 * w.form.body_bytes;
    w.needed =
        std::max(d_enough * bits, w.gathered + std::ldexp(further, w.surprises) * bits);
    w.surprises += !w.on->incremental || w.gathered >= d_enough * bits;
    if (w.received_bytes < w.first_bytes)
        return;
    if (w.on->incremental)
        w.is_over = w.gathered > spoilt * bits || !d_soft;
    else
        w.is_over = w.gathered < worth_keeping * bits ||
                    w.received_bytes >= most_copies * w.first_bytes;
    w.is_over |= w.surprises >= most_surprises;
}

void harq_receiver::forget_before(std::uint16_t sequence)
{
    for (word& w : d_words)
        w.is_over |= w.lanes == 0 && age(w) > std::uint16_t(d_stream.sequence - sequence);
}

void harq_receiver::drop_what_is_over()
{
    std::size_t words = 0, llrs = 0;
    for (word& w : d_words) {
        const std::size_t lifetime =
            d_stream.lifetime > 0 ? d_stream.lifetime : frame_fields::longest_lifetime;
        w.is_over |=
            w.lanes == 0 &&
            (age(w) >= lifetime ||
             w.idle_slots > std::max<std::size_t>(d_patience, d_stream.lifetime));
        w.is_over |= words >= receipt::most_words || llrs > most_llrs;
        words += !w.is_over;
        llrs += w.is_over ? 0 : w.llr.capacity();
    }
    const auto is_over = [](const word& w) { return w.is_over; };
    d_words.erase(std::remove_if(d_words.begin(), d_words.end(), is_over), d_words.end());
}

std::vector<shortfall> harq_receiver::shortfalls() const
{
    std::vector<shortfall> lacking;
    for (const word& w : d_words) {
        const double bytes = std::ceil((w.needed - w.gathered) / least_enough / 8);
        if (!w.is_over && w.lanes == 0)
            lacking.push_back(
                { w.sequence, std::uint16_t(std::min<double>(bytes, UINT16_MAX)) });
    }
    return lacking;
}

} // namespace gr::afec
