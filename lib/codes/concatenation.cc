// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/concatenation.h"

#include <gnuradio/afec/interleaver.h>

#include "codes/packing.h"
#include "codes/registry.h"
#include "codes/soft_bits.h"
#include "codes/text.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::afec {
namespace {

constexpr std::size_t max_stages = 8;
constexpr int max_expansion = 1000;

code_info chained(const codec& outer, const code_info& inner)
{
    code_info info = outer.info();
    for (const auto name : { &code_info::name,
                             &code_info::wire_name,
                             &code_info::content_name,
                             &code_info::path_wire_name })
        info.*name += "+" + ((inner.*name).empty() ? inner.name : inner.*name);
    info.family = "chain";
    return info;
}

//! A code followed by an interleaver, which passes soft values and erasures back to it.
class interleaved final : public codec
{
public:
    interleaved(sptr code, interleaver order, const std::string& name)
        : codec(chained(*code, { name, "", 1, 0, true, "" })),
          d_code(std::move(code)),
          d_order(order)
    {
    }

private:
    std::size_t do_encoded_length(std::size_t n) const override
    {
        return d_code->encoded_length(n);
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        d_coded.resize(do_encoded_length(n));
        d_code->encode(message, n, d_coded.data());
        d_order.interleave(d_coded.data(), d_coded.size(), coded);
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        return d_code->decode(restored(coded, n, d_coded), n, message);
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        d_llr.resize(8 * do_encoded_length(n));
        d_order.deinterleave_soft(llr, d_llr.size() / 8, d_llr.data());
        return d_code->decode_soft(d_llr.data(), n, message);
    }

    decode_counts do_decode_erased(const std::uint8_t* coded,
                                   const std::uint8_t* erased,
                                   std::size_t n,
                                   std::uint8_t* message) override
    {
        if (d_order.item() == interleaver::unit::bit)
            return codec::do_decode_erased(coded, erased, n, message);
        return d_code->decode_erased(
            restored(coded, n, d_coded), restored(erased, n, d_erased), n, message);
    }

    const std::uint8_t*
    restored(const std::uint8_t* sent, std::size_t n, std::vector<std::uint8_t>& buffer)
    {
        buffer.resize(do_encoded_length(n));
        d_order.deinterleave(sent, buffer.size(), buffer.data());
        return buffer.data();
    }

    const sptr d_code;
    const interleaver d_order;
    std::vector<std::uint8_t> d_coded, d_erased;
    std::vector<float> d_llr;
};

code_info combined(const codec& outer, const code_info& inner)
{
    code_info info = chained(outer, inner);
    info.rate *= inner.rate;
    info.distance = 0;
    info.n = info.k = 0;
    info.exact_counts = false;
    if (info.warning.find(inner.warning) == std::string::npos)
        info.warning += (info.warning.empty() ? "" : "; ") + inner.warning;
    return info;
}

//! Two codes in series. The outer one sees the inner decoder's hard decisions.
class concatenated final : public codec
{
public:
    concatenated(sptr outer, sptr inner)
        : codec(combined(*outer, inner->info())),
          d_outer(std::move(outer)),
          d_inner(std::move(inner))
    {
    }

private:
    //! Past the inner code's limit this only extrapolates, so that longest_message() can
    //! search there. Such a message is refused when it comes to be coded.
    std::size_t do_encoded_length(std::size_t n) const override
    {
        const std::size_t between = d_outer->encoded_length(n);
        const std::size_t within = std::min(between, max_message_bytes);
        return d_inner->encoded_length(within) +
               std::size_t(std::ceil((between - within) / d_inner->info().rate));
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        const std::size_t between = make_room(n);
        d_outer->encode(message, n, d_between.data());
        d_inner->encode(d_between.data(), between, coded);
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        const std::size_t between = make_room(n);
        const auto inner = d_inner->decode(coded, between, d_between.data());
        return finish(inner, n, message, [&] { return coded; });
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        const std::size_t between = make_room(n);
        const auto inner = d_inner->decode_soft(llr, between, d_between.data());
        d_received.resize(do_encoded_length(n));
        return finish(inner, n, message, [&] {
            harden(llr, d_received.size(), d_received.data());
            return d_received.data();
        });
    }

    decode_counts do_decode_erased(const std::uint8_t* coded,
                                   const std::uint8_t* erased,
                                   std::size_t n,
                                   std::uint8_t* message) override
    {
        const std::size_t between = make_room(n);
        const auto inner =
            d_inner->decode_erased(coded, erased, between, d_between.data());
        return finish(inner, n, message, [&] { return coded; });
    }

    //! It extrapolates as do_encoded_length() does.
    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        const std::size_t between = d_outer->encoded_bits(n_bits);
        const std::size_t within = std::min(between, 8 * max_message_bytes);
        return d_inner->encoded_bits(within) +
               std::size_t(std::ceil((between - within) / d_inner->info().rate));
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        make_room(bytes_for(n_bits));
        d_between.resize(d_outer->encoded_bits(n_bits));
        d_outer->encode_bits(bits, n_bits, d_between.data());
        d_inner->encode_bits(d_between.data(), d_between.size(), coded);
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        make_room(bytes_for(n_bits));
        d_between.resize(d_outer->encoded_bits(n_bits));
        d_decided.resize(d_between.size());
        const auto inner = d_inner->decode_bits(llr, d_between.size(), d_between.data());
        std::transform(d_between.begin(),
                       d_between.end(),
                       d_decided.begin(),
                       [](auto bit) { return 2.0f * bit - 1; });
        const auto outer = d_outer->decode_bits(d_decided.data(), n_bits, bits);
        d_sent.resize(do_encoded_bits(n_bits));
        if (inner_count_stands(inner, outer))
            return { inner.corrected, outer.uncorrectable };
        do_encode_bits(bits, n_bits, d_sent.data());
        return { overruled_bits(llr, d_sent.data(), d_sent.size()), 0 };
    }

    static bool inner_count_stands(decode_counts inner, decode_counts outer)
    {
        return outer.uncorrectable || !(outer.corrected || inner.uncorrectable);
    }

    std::size_t make_room(std::size_t n)
    {
        const std::size_t between = d_outer->encoded_length(n);
        if (between > max_message_bytes)
            throw std::invalid_argument(
                "a message of " + std::to_string(n) + " bytes grows past the limit of " +
                std::to_string(max_message_bytes) + " between two stages; split it");
        d_between.resize(between);
        return between;
    }

    //! Runs the outer decoder. Where it overrules the inner one, whose count is then of a
    //! wrong answer, the count is taken again from the message's encoding.
    template <class Received>
    decode_counts
    finish(decode_counts inner, std::size_t n, std::uint8_t* message, Received received)
    {
        const auto outer = d_outer->decode(d_between.data(), n, message);
        d_sent.resize(do_encoded_length(n));
        if (inner_count_stands(inner, outer))
            return { inner.corrected, outer.uncorrectable };
        do_encode(message, n, d_sent.data());
        return { bit_distance(d_sent.data(), received(), d_sent.size()), 0 };
    }

    const sptr d_outer, d_inner;
    std::vector<std::uint8_t> d_between, d_sent, d_received;
    std::vector<float> d_decided;
};

codec::sptr with_interleaver(codec::sptr code, code_options& options)
{
    const auto depth = options.number("depth", 1, interleaver::max_depth);
    const auto unit = options.text("unit").value_or("byte");
    options.finish();
    if (!depth)
        options.refuse("give its depth, as in interleave(depth=8)");
    if (unit != "byte" && unit != "bit")
        options.refuse("unit must be byte or bit, not " + in_quotes(unit));
    if (!code)
        options.refuse("it must follow a code, as in none+interleave(depth=8)");
    const bool bits = unit == "bit";
    return std::make_shared<interleaved>(
        std::move(code),
        interleaver(*depth, bits ? interleaver::unit::bit : interleaver::unit::byte),
        "interleave(depth=" + std::to_string(*depth) + (bits ? ",unit=bit)" : ")"));
}

//! Drops "none", which as an inner code would throw the soft values away.
codec::sptr with_inner(codec::sptr outer, codec::sptr inner)
{
    if (!outer || outer->info().name == "none")
        return inner;
    if (inner->info().name == "none")
        return outer;
    return std::make_shared<concatenated>(std::move(outer), std::move(inner));
}

} // namespace

codec::sptr concatenate(const std::vector<std::string>& stages)
{
    const auto refuse = [&](const std::string& reason) {
        throw std::invalid_argument("code " + in_quotes(joined(stages, "+")) + reason);
    };
    if (stages.size() > max_stages)
        refuse(" has " + std::to_string(stages.size()) + " stages, over the limit of " +
               std::to_string(max_stages));
    codec::sptr chain;
    for (const auto& stage : stages) {
        code_options options(stage);
        if (options.name().empty() && stages.size() > 1)
            refuse(" needs a code on each side of every +");
        chain = options.name() == "interleave" ? with_interleaver(chain, options)
                                               : with_inner(chain, make_stage(stage));
    }
    if (chain->info().rate * max_expansion < 1)
        refuse(" has a rate below the limit of 1/" + std::to_string(max_expansion));
    return chain;
}

} // namespace gr::afec
