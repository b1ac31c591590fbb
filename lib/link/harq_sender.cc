// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/harq_sender.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

//! A last chance is sent in this many slices, to meet as many fades.
constexpr std::uint64_t last_slices = 4;

//! A coded bit brings at most this much of a body, however good the channel.
constexpr double best_bit_yield = 0.8;
constexpr double least_yield = 0.03;

//! Parity cannot stand in for a word's start. One that lacks this much of its body goes
//! from there again. But a repeated bit brings less than a new one, so a second time
//! needs more.
constexpr double restart_share = 0.45, second_restart_share = 0.7;

//! A last chance allows for this much more of the body than the receiver asks for, in a
//! frame that is as good as usual.
constexpr double last_margin = 0.1;

//! The information that each bit of the map's code needs, in bits.
constexpr double map_information = 0.55;

//! The bytes of an entry in a map: a run's, and the most of any.
constexpr std::size_t run_bytes = 6, longest_entry = 9;
constexpr std::size_t most_slices = 8, shortest_slice = 16;

//! Less of a frame than this share is not worth a word of its own.
constexpr double least_word_share = 0.1;

bool is_missing(byte_range bytes, const std::vector<byte_range>& missing)
{
    const auto next =
        std::partition_point(missing.begin(), missing.end(), [&](auto range) {
            return range.end <= bytes.begin;
        });
    return next != missing.end() && next->begin < bytes.end;
}

frame_trailer without_control(frame_trailer trailer)
{
    trailer.control.clear();
    return trailer;
}

//! A map needs a tag only to vouch for a report.
frame_trailer for_map(const frame_trailer& trailer)
{
    return trailer.control.empty() ? frame_trailer{} : trailer;
}

const auto earlier_deadline = [](auto a, auto b) { return a->deadline < b->deadline; };

template <class Words, class Test>
void erase_if(Words& words, Test test)
{
    words.erase(std::remove_if(words.begin(), words.end(), test), words.end());
}

} // namespace

harq_sender::harq_sender(stream_sender& stream, const frame_layout& layout)
    : d_stream(stream), d_layout(layout)
{
}

void harq_sender::take(const receipt& news, std::uint64_t interval)
{
    const auto covered = d_stream.frames_covered(news);
    if (!covered)
        return;
    d_round = d_stream.frames() - *covered + interval;

    const auto shortfall_of = [&](const word& w) {
        return std::find_if(news.lacking.begin(), news.lacking.end(), [&](auto s) {
            return s.sequence == std::uint16_t(w.frame);
        });
    };
    erase_if(d_words, [&](const word& w) {
        return w.frame < *covered && (!is_missing(w.bytes, news.missing) ||
                                      shortfall_of(w) == news.lacking.end());
    });

    std::vector<byte_range> on_their_way;
    for (word& w : d_words) {
        on_their_way.push_back(w.bytes);
        if (w.last_sent >= *covered || (w.slices_left > 0 && w.rounds_left == 0))
            continue;
        const std::size_t lacking = shortfall_of(w)->bytes;
        if (w.on->incremental)
            owe(w, 0, 8.0 * lacking);
        else
            owe(w, mother_of(w).size(), 0);
        const double share =
            w.position < w.furthest ? second_restart_share : restart_share;
        w.position = lacking > share * w.body.size() ? 0 : w.furthest;
    }
    d_stream.confirm(news, std::move(on_their_way));
}

void harq_sender::owe(word& w, std::size_t bytes, double bits)
{
    w.owed_bytes = bytes;
    w.owed_bits = bits;
    w.hoped_bits = 0;
    w.slices_left = 1;
    w.rounds_left = UINT64_MAX;
    w.due = d_stream.frames();
    count_rounds(w);
}

//! A word that has waited its turn may have fewer than it had.
void harq_sender::count_rounds(word& w) const
{
    const std::uint64_t left = w.deadline - std::min(d_stream.frames(), w.deadline);
    const std::uint64_t rounds = (left - std::min(left, last_slices - 1)) / d_round;
    if (rounds == 0 && w.rounds_left > 0 && w.on->incremental) {
        w.slices_left = std::min(last_slices, left + 1);
        w.owed_bits += w.hoped_bits + last_margin * 8 * w.body.size() * yield(*w.on, 0) /
                                          yield(*w.on, 1);
    }
    w.rounds_left = std::min(w.rounds_left, rounds);
}

//! Last chances share the frames that are left, if those cannot hold all that is owed. If
//! even that asks too much of the present rung, their only hope is that the fade has
//! ended. So this returns the rung to carry them, which may be one from before it.
const rung& harq_sender::ration(const rung& on)
{
    std::vector<const word*> last;
    for (word& w : d_words) {
        if (w.slices_left > 0)
            count_rounds(w);
        if (w.slices_left > 0 && w.rounds_left == 0)
            last.push_back(&w);
    }
    std::sort(last.begin(), last.end(), earlier_deadline);
    double bits = 0;
    d_rationed_yield = 0;
    for (const word* w : last) {
        const double symbols = (w->deadline - d_stream.frames() + 1) * d_layout.symbols();
        d_rationed_yield = std::max(d_rationed_yield, (bits += w->owed_bits) / symbols);
    }
    // Without yields the controller has no signal, or there is no controller.
    const bool has_hope = !d_yields.empty() && d_rationed_yield > yield(on, 1);
    const rung* carrier = &on;
    for (const word* w : last) {
        if (has_hope && w->on->capacity() > carrier->capacity())
            carrier = w->on;
    }
    const double hope = carrier == &on ? 0 : 0.5 * rate_of(*carrier);
    d_rationed_yield = std::min(d_rationed_yield, std::max(yield(on, 1), hope));
    return *carrier;
}

bool harq_sender::owes_frame() const
{
    const auto has_bytes = [](const word& w) { return w.bytes.end > w.bytes.begin; };
    return d_stream.owes_frame() ||
           std::any_of(d_words.begin(),
                       d_words.end(),
                       [](auto& w) { return w.slices_left > 0; }) ||
           std::any_of(d_spread.begin(), d_spread.end(), has_bytes);
}

outgoing_frame harq_sender::next(const rung& on, const frame_trailer& trailer, bool alone)
{
    const auto fields = d_stream.fields();
    const std::uint64_t now = d_stream.frames();
    erase_if(d_words, [&](const word& w) {
        return w.deadline < now || now - w.frame > frame_fields::longest_lifetime ||
               !fields.resent();
    });

    while (!fields.spread && !d_spread.empty() &&
           d_spread.back().bytes.end == d_spread.back().bytes.begin)
        d_spread.pop_back();

    const bool map_fits = entry_room(on, trailer) >= 2 * longest_entry;
    if (!map_fits) { // so the bytes of these words will be cut again
        erase_if(d_words, [&](const word& w) { return is_due(w); });
        d_spread.clear();
    } else if (fields.spread || !d_spread.empty()) {
        return spread(on, trailer);
    }

    const rung& carrier = ration(on);
    // Where a plain frame may well fail, a map guards a report, and a short word can have
    // the rest of the frame as parity.
    const bool is_risky = !d_yields.empty() && d_yields[0] < 0.5 * rate_of(on);
    const bool is_short = d_stream.unsent() > 0 && 2 * d_stream.unsent() < on.capacity();
    const bool needs_guard = is_risky && (!trailer.control.empty() || is_short);
    const bool has_slices =
        std::any_of(d_words.begin(), d_words.end(), [&](auto& w) { return is_due(w); });
    if (map_fits && !alone && (has_slices || needs_guard || d_stream.next_resend() > 0))
        return has_slices && &carrier != &on ? sliced(carrier, trailer, false)
                                             : sliced(on, trailer, true);
    return plain(on, trailer);
}

outgoing_frame harq_sender::plain(const rung& on, const frame_trailer& trailer)
{
    outgoing_frame frame{ &on, on.header, nullptr, on.body_bytes, {} };
    word w = begin_word(on, on.body_bytes, trailer, frame);
    frame.resent_share = frame.fields.length > 0 && !frame.is_new;
    if (frame.fields.resent() && frame.fields.length > 0) {
        w.position = w.furthest = on.coded_bytes;
        frame.bytes = d_words.emplace_back(std::move(w)).body.data();
    } else {
        d_body = std::move(w.body);
        frame.bytes = d_body.data();
    }
    return frame;
}

//! Puts in the map as much of what is due as there is room for, and returns those words.
std::vector<harq_sender::word*> harq_sender::choose_slices(const rung& on,
                                                           const frame_trailer& trailer,
                                                           slice_map& map,
                                                           map_form& form)
{
    std::vector<word*> due;
    for (word& w : d_words) {
        if (is_due(w))
            due.push_back(&w);
    }
    std::stable_sort(due.begin(), due.end(), earlier_deadline);

    const std::size_t bytes = on.header.data_bytes(d_layout);
    const std::size_t most =
        std::min(most_slices, entry_room(on, trailer) / longest_entry);
    std::size_t taken = 0;
    for (word* w : due) {
        // Each slice lengthens the map. The last may yet grow to the end of the frame.
        map.slices.push_back(
            { d_stream.frames() - w->frame, w->position % mother_of(*w).size(), bytes });
        const auto longer = form_for(map.payload().size(), trailer, on, yield(on, 0));
        if (map.slices.size() > most ||
            taken + longer.sent_bytes() + shortest_slice > bytes) {
            map.slices.pop_back();
            break;
        }
        form = longer;
        taken += map.slices.back().length =
            std::min(slice_length(*w, on), bytes - taken - form.sent_bytes());
    }
    due.resize(map.slices.size());
    return due;
}

outgoing_frame
harq_sender::sliced(const rung& on, const frame_trailer& trailer, bool may_begin)
{
    const std::size_t bytes = on.header.data_bytes(d_layout);
    slice_map map;
    map_form form = form_for(0, trailer, on, yield(on, 0));
    const auto words = choose_slices(on, trailer, map, form);
    std::size_t left = bytes - form.sent_bytes();
    for (const auto& slice : map.slices)
        left -= slice.length;

    // Lost bytes stay together in one word, even if that takes more frames than this one.
    const auto word_trailer = without_control(trailer);
    const std::size_t overhead = overhead_with(word_trailer),
                      lost = d_stream.next_resend();
    std::size_t body_bytes =
        std::min(d_codecs[on.code].longest_message(left),
                 std::max<std::size_t>(d_stream.unsent(), 1) + overhead);
    if (lost > 0)
        body_bytes =
            std::min({ lost + overhead, 3 * on.body_bytes, d_layout.most_coded_bytes() });
    const bool is_idle =
        d_stream.unsent() == 0 && !d_stream.owes_frame() && !d_stream.closed();
    if (body_bytes <= overhead || left < least_word_share * bytes || is_idle ||
        !may_begin)
        body_bytes = 0;
    map.begun = { on.header, body_bytes };

    if (body_bytes == 0 && !map.slices.empty())
        map.slices.back().length += left;
    d_rest.clear();
    for (std::size_t i = 0; i < map.slices.size(); ++i)
        send(*words[i], map.slices[i].length, on);
    const std::size_t resent = d_rest.size();
    d_resent += resent * on.capacity() / bytes;

    outgoing_frame frame{ &on, {}, nullptr, bytes, d_stream.fields() };
    frame.resent_share = lost > 0 ? 1 : double(resent) / bytes;
    if (!map.slices.empty())
        frame.carried = words[0]->bytes;
    if (body_bytes > 0) {
        word w = begin_word(on, body_bytes, word_trailer, frame);
        if (lost > 0) {
            owe(w, d_codecs[on.code].encoded_length(body_bytes), 0);
            w.owed_bits = on.incremental && w.rounds_left == 0 ? 8.0 * body_bytes : 0;
        }
        send(w, left, on);
        if (frame.fields.length > 0)
            d_words.push_back(std::move(w));
    }
    add_map(map, form, trailer, frame);
    return frame;
}

outgoing_frame harq_sender::spread(const rung& on, const frame_trailer& trailer)
{
    const auto fields = d_stream.fields();
    if (d_spread.empty()) {
        // Prime to the bits of any label, so that a lane takes each place in turn.
        d_lanes = std::min<std::size_t>(fields.lifetime + 1,
                                        slice_map::lanes_allowed(d_layout));
        while (d_lanes > 6 && std::gcd<std::size_t>(d_lanes, 30) != 1)
            --d_lanes;
    }
    const std::size_t bytes = on.header.data_bytes(d_layout);
    const double map_yield = 0.7 * rate_of(on);
    const auto word_trailer = without_control(trailer);

    // Words are sized for the longest map that is usual: with a report if there have been
    // any, and the runs of a stream that has both begun and ended.
    outgoing_frame frame{ &on, {}, nullptr, bytes, fields };
    d_longest_report = std::max(d_longest_report, for_map(trailer).size());
    const auto usual_form = form_for(2 * run_bytes + d_longest_report, {}, on, map_yield);
    const std::size_t body_bytes = d_codecs[on.code].longest_message(
        bytes - std::min(bytes, usual_form.sent_bytes()));
    const bool begins =
        fields.spread && !d_stream.finished() && body_bytes > overhead_with(word_trailer);
    d_spread.push_front(begins ? begin_word(on, body_bytes, word_trailer, frame)
                               : word{ d_stream.frames(), 0, {}, &on, {} });

    slice_map map;
    map.lanes = d_lanes;
    map.begun = d_spread.front().form();
    for (std::size_t age = 1; age < d_lanes && age <= d_spread.size(); ++age) {
        const auto form = age < d_spread.size() ? d_spread[age].form() : word_form{};
        if (!(form == d_spread[age - 1].form()))
            map.runs.push_back({ age, form });
    }
    while (map.payload().size() > entry_room(on, trailer))
        map.runs.pop_back();
    const auto form =
        form_for(std::max(map.payload().size(), 2 * run_bytes), trailer, on, map_yield);

    d_rest.assign(bytes - form.sent_bytes(), 0);
    for (std::size_t age = 0; age < d_spread.size(); ++age) {
        if (d_spread[age].body.empty())
            continue;
        const auto& mother = mother_of(d_spread[age]);
        for (std::size_t p = age; p < 8 * d_rest.size(); p += d_lanes) {
            const std::size_t at = p / 8 < mother.size() ? p / 8 : p / 8 % mother.size();
            d_rest[p / 8] |= mother[at] & 128 >> p % 8;
        }
    }
    if (d_spread.size() == d_lanes)
        d_spread.pop_back();
    while (!d_spread.empty() && d_spread.back().body.empty())
        d_spread.pop_back();
    add_map(map, form, trailer, frame);
    return frame;
}

harq_sender::word harq_sender::begin_word(const rung& on,
                                          std::size_t body_bytes,
                                          const frame_trailer& trailer,
                                          outgoing_frame& frame)
{
    const auto piece = d_stream.cut(body_bytes - overhead_with(trailer));
    const byte_range bytes{ piece.fields.offset,
                            piece.fields.offset + piece.fields.length };
    frame.fields = piece.fields;
    frame.carried = bytes;
    frame.is_new = piece.is_new;

    word w{ d_stream.frames(), piece.deadline, bytes, &on, std::move(d_body) };
    w.last_sent = w.frame;
    w.body.resize(body_bytes);
    write_body(
        on.header, piece.fields, piece.payload, w.body.data(), body_bytes, trailer);
    return w;
}

std::size_t harq_sender::slice_length(const word& w, const rung& on) const
{
    const double bytes = w.owed_bits / bits_a_byte(on, w.rounds_left) / w.slices_left;
    return std::max<double>({ std::ceil(bytes), double(w.owed_bytes), 1 });
}

//! Adds the word's next bytes to the frame.
void harq_sender::send(word& w, std::size_t length, const rung& on)
{
    const std::uint64_t now = d_stream.frames();
    const auto& mother = mother_of(w);
    for (std::size_t left = length; left > 0;) {
        const std::size_t start = w.position % mother.size(),
                          n = std::min(left, mother.size() - start);
        d_rest.insert(d_rest.end(), &mother[start], mother.data() + start + n);
        w.position += n;
        left -= n;
    }
    w.last_sent = now;
    w.furthest = std::max(w.furthest, w.position);
    if (w.slices_left == 0)
        return;
    const bool is_whole = length >= slice_length(w, on);
    w.owed_bytes -= std::min(w.owed_bytes, length);
    w.owed_bits = std::max(w.owed_bits - length * bits_a_byte(on, w.rounds_left), 0.0);
    w.hoped_bits += length * (bits_a_byte(on, w.rounds_left) - bits_a_byte(on, 0));
    if (is_whole && --w.slices_left > 0)
        w.due = now + (w.deadline - now) / w.slices_left;
    if (w.owed_bytes == 0 && w.owed_bits == 0)
        w.slices_left = 0;
}

const std::vector<std::uint8_t>& harq_sender::mother_of(word& w)
{
    if (w.mother.empty()) {
        codec& code = d_codecs[w.on->code];
        w.mother.resize(code.mother_length(w.body.size()));
        code.encode_mother(
            w.body.data(), w.body.size(), w.mother.data(), w.mother.size());
    }
    return w.mother;
}

void harq_sender::add_map(const slice_map& map,
                          map_form form,
                          const frame_trailer& trailer,
                          outgoing_frame& frame)
{
    const std::string payload = map.payload();
    auto fields = d_stream.fields();
    fields.offset = map.offset();
    fields.length = payload.size();
    frame.header = frame_header::make_sliced(*frame.on->modulation, form.number());

    std::uint8_t body[map_form::longest_body];
    write_body(frame.header,
               fields,
               reinterpret_cast<const std::uint8_t*>(payload.data()),
               body,
               form.body_bytes(),
               for_map(trailer));
    d_rest.resize(frame.size - form.sent_bytes());
    d_frame.resize(frame.size);
    d_map_coder.write(frame.header, body, d_rest.data(), d_frame.data(), frame.size);
    frame.bytes = d_frame.data();
}

double harq_sender::yield(const rung& on, std::uint64_t rounds_left) const
{
    constexpr double shares[] = { 0.35, 0.7, 1 };
    const double bits =
        d_yields.empty()
            ? shares[std::min<std::uint64_t>(rounds_left, 2)] * rate_of(on)
            : d_yields[std::min<std::uint64_t>(rounds_left, d_yields.size() - 1)];
    return std::max(bits, least_yield);
}

//! The bits of a body that a coded byte is taken to bring, in a frame on this rung.
double harq_sender::bits_a_byte(const rung& on, std::uint64_t rounds_left) const
{
    const double frame_bits =
        std::max(yield(on, rounds_left), d_rationed_yield) * d_layout.symbols();
    return std::min(frame_bits / on.header.data_bytes(d_layout), 8 * best_bit_yield);
}

std::size_t harq_sender::overhead_with(const frame_trailer& trailer) const
{
    const auto header = frame_header::make(modulation::all().front(), 0);
    return body_overhead(header) + d_stream.fields().timing_bytes() + trailer.size();
}

//! Sent only once, a map may take half of a frame, or the first two bits of each label.
std::size_t harq_sender::entry_room(const rung& on, const frame_trailer& trailer) const
{
    const std::size_t bytes =
        2 * on.header.data_bytes(d_layout) / std::max(on.modulation->bits(), 4u);
    const std::size_t body = map_form::longest_within(bytes),
                      overhead = overhead_with(for_map(trailer));
    return body - std::min(body, overhead);
}

std::size_t harq_sender::control_room(const rung& on, frame_trailer trailer) const
{
    trailer.control.assign(1, 0);
    const std::size_t room = entry_room(on, trailer);
    return room - std::min(room, most_slices / 2 * longest_entry);
}

//! Strong enough for frames of well under this yield, if that leaves half of the frame.
map_form harq_sender::form_for(std::size_t entries,
                               const frame_trailer& trailer,
                               const rung& on,
                               double yield) const
{
    const std::size_t body_bytes = entries + overhead_with(for_map(trailer));
    // Where a symbol yields y bits, each of the first two in its label has 1 - e^(-1.7 y
    // / m) of information, near enough, with m at most 3.
    const unsigned m = on.modulation->bits();
    const double information = -std::expm1(-1.7 * 0.7 * yield / std::min(m, 3u));
    const double most_bytes = on.header.data_bytes(d_layout) * std::min(0.4, 1.6 / m);
    const double most_repeats = most_bytes / map_form(body_bytes, 1).coded_bytes() / 1.35;
    return map_form(body_bytes, std::min(map_information / information, most_repeats));
}

} // namespace gr::afec
