// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/word_codec.h"

#include "codes/block/sieves.h"
#include "codes/soft_bits.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::afec::binary {
namespace {

constexpr std::size_t chunk_groups = 4 * byte_map::batch;
constexpr std::size_t batch_words = 512; //!< of those given as bits
constexpr std::size_t max_group_words = max_sieved_words / chunk_groups;

//! A group of words fills whole bytes, coded or not, and over half of 16. With a power
//! of two words, messages of the usual lengths fill whole batches.
std::size_t words_per_group(std::size_t k, std::size_t slot_bits)
{
    std::size_t words = 8 / std::gcd(8, std::gcd(k, slot_bits));
    while (2 * words <= std::min(128 / slot_bits, max_group_words))
        words *= 2;
    return words;
}

//! The map that does to each of a group's words what the linear function `f` does to one.
template <class Function>
byte_map wordwise(std::size_t words, int in_bits, int out_bits, Function f)
{
    std::vector<word> images;
    for (int bit = 0; bit < in_bits; ++bit)
        images.push_back(f(place(bit, in_bits)));
    return { words * in_bits / 8, words * out_bits / 8, [&](int in, int out) {
                return in / in_bits == out / out_bits &&
                       images[in % in_bits] & place(out % out_bits, out_bits);
            } };
}

std::vector<std::uint8_t> chunk_buffer(std::size_t group_bytes)
{
    return std::vector<std::uint8_t>(chunk_groups * group_bytes + byte_map::overrun);
}

//! A message bit's place is one that holds it alone, and that message_of() reads.
word_shape shape_of(const linear_code& code)
{
    const int n = code.n(), k = code.k();
    word_shape shape{ std::size_t(n), std::vector(k, word_shape::nowhere) };
    for (int position = 0; position < n; ++position) {
        word column = 0;
        for (const word row : code.generator())
            column = column << 1 | ((row & place(position, n)) != 0);
        if (weight(column) == 1 && code.message_of(place(position, n)) & column)
            shape.places[k - 1 - lowest_bit(column)] = position;
    }
    return shape;
}

code_info described(code_info info, const linear_code& code, int gap_bits)
{
    info.rate = double(code.k()) / (gap_bits + code.n());
    info.distance = code.distance();
    info.n = code.n();
    info.k = code.k();
    return info;
}

} // namespace

word_codec::word_codec(code_info info, linear_code code, word_layout layout)
    : word_cutter(described(std::move(info), code, layout.gap_bits), shape_of(code)),
      d_code(std::move(code)),
      d_layout(std::move(layout)),
      d_k(d_code.k()),
      d_slot_bits(d_layout.gap_bits + d_code.n()),
      d_group_words(words_per_group(d_k, d_slot_bits)),
      d_syndrome_bytes(ceil_div(d_code.n() - d_k, 8)),
      d_encoder(wordwise(
          d_group_words, d_k, d_slot_bits, [this](word x) { return d_code.encode(x); })),
      d_reader(wordwise(d_group_words,
                        d_slot_bits,
                        d_k,
                        [this](word x) { return d_code.message_of(x); })),
      d_checker(wordwise(d_group_words,
                         d_slot_bits,
                         8 * d_syndrome_bytes,
                         [this](word x) { return d_code.syndrome(x); })),
      d_message(chunk_buffer(d_encoder.in_bytes)),
      d_coded(chunk_buffer(d_encoder.out_bytes)),
      d_syndromes(chunk_buffer(d_checker.out_bytes)),
      d_damaged(chunk_groups * d_group_words)
{
    for (const word leader : d_code.syndrome_table()) {
        const std::uint8_t errors = weight(leader);
        d_cures.push_back(2 * errors < d_code.distance()
                              ? cure{ d_code.message_of(leader), errors }
                              : cure{ 0, 0 });
    }
}

std::size_t word_codec::do_encoded_length(std::size_t n) const
{
    const std::size_t words = ceil_div(8 * n, d_k);
    const std::size_t unsent =
        d_layout.ending == word_layout::shortened ? words * d_k - 8 * n : 0;
    return ceil_div(words * d_slot_bits - unsent, 8);
}

word_codec::chunk word_codec::chunk_at(std::size_t start, std::size_t n) const
{
    const std::size_t bytes = std::min(n - start, chunk_groups * d_encoder.in_bytes);
    return { start,
             bytes,
             start / d_encoder.in_bytes * d_encoder.out_bytes,
             word_codec::do_encoded_length(bytes),
             ceil_div(8 * bytes, d_k),
             d_layout.ending == word_layout::word_per_byte ? bytes / 3 * 2
                                                           : 8 * bytes / d_k };
}

void word_codec::do_encode(const std::uint8_t* message,
                           std::size_t n,
                           std::uint8_t* coded)
{
    for (std::size_t start = 0; start < n;) {
        const chunk c = chunk_at(start, n);
        const bool spread = d_layout.ending == word_layout::word_per_byte;
        const std::size_t in_place = spread ? c.bytes / 3 * 3 : c.bytes;
        std::copy_n(message + start, in_place, d_message.data());
        std::memset(&d_message[in_place], 0, sizeof(word));
        for (std::size_t i = in_place; i < c.bytes; ++i)
            flip(c.full_words + i - in_place, message[start + i]);

        byte_map::apply(d_message.data(),
                        ceil_div(c.words, d_group_words),
                        { { d_encoder, d_coded.data() } });
        // Zeros up to the byte: a stale word may follow the last.
        clear_padding(&d_coded[c.coded_bytes - 1], c.words * d_slot_bits % 8);
        std::copy_n(d_coded.data(), c.coded_bytes, coded + c.coded_start);
        start += c.bytes;
    }
}

//! Reads the message out of d_coded as it stands, and lists the damaged words.
std::size_t word_codec::sieve(const chunk& c)
{
    std::memset(&d_coded[c.coded_bytes], 0, sizeof(word));
    byte_map::apply(
        d_coded.data(),
        ceil_div(c.words, d_group_words),
        { { d_reader, d_message.data() }, { d_checker, d_syndromes.data() } });
    return find_damaged(d_syndromes.data(), d_syndrome_bytes, c.words, d_damaged.data());
}

inline std::uint32_t word_codec::syndrome_of(std::size_t index) const
{
    return d_syndrome_bytes == 1
               ? d_syndromes[index]
               : d_syndromes[2 * index] << 8 | d_syndromes[2 * index + 1];
}

//! The bits that are zeros, not data, in the message of a word that is not full.
word word_codec::spare_message_bits(const chunk& c) const
{
    return d_layout.ending == word_layout::word_per_byte
               ? 0xf00
               : low_bits(c.words * d_k - 8 * c.bytes);
}

//! Adds `flips` to the message of a word in d_message.
inline void word_codec::flip(std::size_t index, word flips)
{
    constexpr std::size_t piece = 56; // fits in 8 bytes wherever it starts
    for (std::size_t left = d_k, end = (index + 1) * d_k; left > 0; flips >>= piece) {
        const std::size_t bits = std::min(left, piece), start = end - bits;
        std::uint64_t bytes;
        std::memcpy(&bytes, &d_message[start / 8], 8);
        bytes ^= __builtin_bswap64(std::uint64_t(flips) << (64 - bits) >> start % 8);
        std::memcpy(&d_message[start / 8], &bytes, 8);
        left -= bits;
        end = start;
    }
}

void word_codec::deliver(const chunk& c, std::uint8_t* message)
{
    if (d_layout.ending == word_layout::word_per_byte) {
        auto* rest = &d_message[c.bytes / 3 * 3];
        rest[0] = rest[0] << 4 | rest[1] >> 4;
        rest[1] = rest[2];
    }
    std::copy_n(d_message.data(), c.bytes, message + c.start);
}

decode_counts
word_codec::do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    decode_counts counts;
    for (std::size_t start = 0; start < n;) {
        const chunk c = chunk_at(start, n);
        const word unsent =
            d_layout.ending == word_layout::shortened ? spare_message_bits(c) : 0;
        std::copy_n(coded + c.coded_start, c.coded_bytes, d_coded.data());
        for (std::size_t i = 0, damaged = sieve(c); i < damaged; ++i) {
            const std::size_t index = d_damaged[i];
            const cure& found = d_cures[syndrome_of(index)];
            if (index >= c.full_words && found.flips & unsent) {
                ++counts.uncorrectable;
                continue;
            }
            counts.corrected += found.corrected;
            counts.uncorrectable += found.corrected == 0;
            flip(index, found.flips);
        }
        deliver(c, message);
        start += c.bytes;
    }
    return counts;
}

//! Repairs d_message from the chunk's LLRs, and returns the bits overruled.
std::uint64_t word_codec::repair_soft(const chunk& c, const float* llr)
{
    const int n = d_code.n();
    const std::size_t llr_count = 8 * c.coded_bytes;
    const auto offset = [&](std::size_t index) {
        return index * d_slot_bits + d_layout.gap_bits;
    };
    std::uint64_t corrected = 0;
    std::size_t jobs = 0;
    const auto queue = [&](std::size_t index, const float* values, word known_zero) {
        d_jobs[jobs] = { values, known_zero, 0 };
        d_damaged[jobs++] = index;
    };

    for (std::size_t i = 0, damaged = sieve(c); i < damaged; ++i) {
        const std::size_t index = d_damaged[i];
        if (index >= c.full_words)
            continue;
        const auto syndrome = syndrome_of(index);
        const cure& found = d_cures[syndrome];
        const float* values = llr + offset(index);
        if (found.corrected && offset(index) + n + llr_overrun <= llr_count &&
            is_likeliest(
                values, n, d_code.distance(), d_code.syndrome_table()[syndrome])) {
            corrected += found.corrected;
            flip(index, found.flips);
        } else {
            queue(index, values, 0);
        }
    }

    // A word with spare bits has fewer codewords to choose from, whatever its syndrome.
    float filled[linear_code::max_length];
    for (std::size_t index = c.full_words; index < c.words; ++index) {
        word possible = 0;
        for (word rest = low_bits(d_k) & ~spare_message_bits(c); rest; rest &= rest - 1)
            possible |= d_code.encode(rest & -rest);
        const float* values = llr + offset(index);
        if (offset(index) + n > llr_count) {
            std::fill(std::copy(values, llr + llr_count, filled), filled + n, 0.0f);
            values = filled;
        }
        queue(index, values, low_bits(n) & ~possible);
    }

    d_trellis->decode(d_jobs.data(), jobs);
    for (std::size_t i = 0; i < jobs; ++i) {
        corrected += weight(d_jobs[i].error);
        flip(d_damaged[i], d_code.message_of(d_jobs[i].error));
    }
    return corrected;
}

decode_counts
word_codec::do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message)
{
    if (!d_trellis) {
        d_jobs.resize(d_damaged.size());
        d_trellis.emplace(d_code, d_layout.trellis_order);
    }
    decode_counts counts;
    for (std::size_t start = 0; start < n;) {
        const chunk c = chunk_at(start, n);
        harden(llr + 8 * c.coded_start, c.coded_bytes, d_coded.data());
        counts.corrected += repair_soft(c, llr + 8 * c.coded_start);
        deliver(c, message);
        start += c.bytes;
    }
    return counts;
}

// Words given as bits go through the calls on bytes, eight at a time: eight words fill
// whole bytes, so no ending of word_layout applies.
void word_codec::encode_words(const std::uint8_t* bits,
                              std::size_t count,
                              std::uint8_t* words)
{
    const std::size_t n = d_code.n();
    for (std::size_t first = 0; first < count; first += batch_words) {
        const std::size_t batch = std::min(batch_words, count - first);
        d_laid_message.assign(bytes_for(batch) * d_k, 0);
        d_laid_coded.resize(bytes_for(batch) * d_slot_bits);
        d_laid_bits.resize(batch * d_slot_bits);
        pack_bits(bits + first * d_k, batch * d_k, d_laid_message.data());
        do_encode(d_laid_message.data(), d_laid_message.size(), d_laid_coded.data());
        unpack_bits(d_laid_coded.data(), d_laid_bits.size(), d_laid_bits.data());
        for (std::size_t i = 0; i < batch; ++i, words += n)
            std::copy_n(&d_laid_bits[i * d_slot_bits + d_layout.gap_bits], n, words);
    }
}

decode_counts
word_codec::decode_words(const float* llr, std::size_t count, std::uint8_t* bits)
{
    const std::size_t n = d_code.n();
    decode_counts counts;
    for (std::size_t first = 0; first < count; first += batch_words) {
        const std::size_t batch = std::min(batch_words, count - first);
        d_laid_message.resize(bytes_for(batch) * d_k);
        d_laid_llrs.assign(8 * bytes_for(batch) * d_slot_bits, -1);
        for (std::size_t i = 0; i < batch; ++i, llr += n)
            std::copy_n(llr, n, &d_laid_llrs[i * d_slot_bits + d_layout.gap_bits]);
        counts += do_decode_soft(
            d_laid_llrs.data(), d_laid_message.size(), d_laid_message.data());
        unpack_bits(d_laid_message.data(), batch * d_k, bits + first * d_k);
    }
    return counts;
}

} // namespace gr::afec::binary
