// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/slice_map.h"

#include "codes/packing.h"
#include "phy/leb128.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::afec {
namespace {

//! How often each coded bit of a map is sent, in quarters.
constexpr std::size_t quarters[] = { 4,  5,  6,  7,  8,  10, 12, 14,
                                     16, 20, 24, 28, 32, 40, 48, 64 };

constexpr std::size_t body_of_size(std::size_t size)
{
    return size < 16 ? 16 + 4 * size : 12 * size - 104;
}
static_assert(body_of_size(31) == map_form::longest_body);

//! Calls `visit(place in the frame, coded bit)` for each bit that a map takes in a frame
//! of `n` bytes, in order. They come in evenly spaced pairs. The i-th is coded bit i s
//! mod c, where c is their number, and s is the first number from 3 c / 8 that is prime
//! to c.
template <class Visit>
void for_each_bit(frame_header header, std::size_t n, Visit visit)
{
    const map_form form(header);
    const std::size_t label = std::max(header.modulation()->bits(), 2u);
    const std::size_t pairs = 4 * form.sent_bytes(), c = 8 * form.coded_bytes();
    std::size_t s = 3 * c / 8;
    while (std::gcd(s, c) != 1)
        ++s;
    for (std::size_t i = 0; i < 2 * pairs; ++i)
        visit(i / 2 * (8 * n / label) / pairs * label + i % 2, i * s % c);
}

} // namespace

std::uint64_t slice_map::offset() const noexcept
{
    return std::uint64_t{ begun.header.word } << 32 | begun.body_bytes << 16 | lanes;
}

std::string slice_map::payload() const
{
    std::string bytes;
    for (const auto& s : slices)
        put_leb128(bytes, s.age, s.start, s.length);
    for (const auto& r : runs)
        put_leb128(bytes, r.age, r.form.header.word, r.form.body_bytes);
    return bytes;
}

std::optional<slice_map> slice_map::read(const body_view& body, std::size_t room)
try {
    const auto fields = body.fields();
    slice_map map;
    map.begun = { { std::uint16_t(fields.offset >> 32) }, fields.offset >> 16 & 0xffff };
    map.lanes = fields.offset & 0xffff;
    std::string_view rest(reinterpret_cast<const char*>(body.payload()), fields.length);
    while (!rest.empty()) {
        const std::size_t age = take_leb128(rest), a = take_leb128(rest),
                          b = take_leb128(rest);
        if (age == 0 || age > frame_fields::longest_lifetime ||
            (map.lanes == 0 && b > room))
            return std::nullopt;
        if (map.lanes > 0) {
            map.runs.push_back({ age, { { std::uint16_t(a) }, b } });
        } else {
            map.slices.push_back({ age, a, b });
            room -= b;
        }
    }
    return map.lanes <= most_lanes ? std::optional(map) : std::nullopt;
} catch (const std::invalid_argument&) {
    return std::nullopt;
}

map_form::map_form(std::size_t body_bytes, double repeats) : d_number(0)
{
    while (this->body_bytes() < std::min(body_bytes, longest_body))
        d_number += 16;
    while (d_number % 16 < 15 && quarters[d_number % 16] < 4 * repeats - 0.5)
        ++d_number;
}

std::size_t map_form::longest_within(std::size_t n) noexcept
{
    std::size_t size = 31;
    for (; 3 * (body_of_size(size) + 1) > n; --size) {
        if (size == 0)
            return 0;
    }
    return body_of_size(size);
}

std::size_t map_form::body_bytes() const noexcept { return body_of_size(d_number / 16); }

std::size_t map_form::sent_bytes() const noexcept
{
    return coded_bytes() * quarters[d_number % 16] / 4;
}

void map_coder::write(frame_header header,
                      const std::uint8_t* body,
                      const std::uint8_t* rest,
                      std::uint8_t* frame,
                      std::size_t n)
{
    const map_form form(header);
    d_coded.resize(form.coded_bytes());
    d_code->encode(body, form.body_bytes(), d_coded.data());
    d_rest_bits.resize(8 * (n - form.sent_bytes()));
    unpack_bits(rest, d_rest_bits.size(), d_rest_bits.data());

    d_bits.clear();
    auto next = d_rest_bits.begin();
    for_each_bit(header, n, [&](std::size_t place, std::size_t bit) {
        const auto first = std::exchange(next, next + (place - d_bits.size()));
        d_bits.insert(d_bits.end(), first, next);
        d_bits.push_back(d_coded[bit / 8] >> (7 - bit % 8) & 1);
    });
    d_bits.insert(d_bits.end(), next, d_rest_bits.end());
    std::copy_n(pack_bits(d_bits.data(), 8 * n, d_packed), n, frame);
}

void map_coder::read(frame_header header, float* llr, std::size_t n, std::uint8_t* body)
{
    const map_form form(header);
    d_llr.assign(8 * form.coded_bytes(), 0);
    float* rest = llr;
    std::size_t taken = 0;
    for_each_bit(header, n, [&](std::size_t place, std::size_t bit) {
        d_llr[bit] += llr[place];
        rest = std::copy(llr + taken, llr + place, rest); // the first place is 0
        taken = place + 1;
    });
    std::copy(llr + taken, llr + 8 * n, rest);
    d_code->decode_soft(d_llr.data(), form.body_bytes(), body);
}

} // namespace gr::afec
