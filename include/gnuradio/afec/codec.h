// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace gr::afec {

//! The longest message that a codec takes: 256 MiB.
constexpr std::size_t max_message_bytes = std::size_t{ 1 } << 28;

//! What a decoder did to one message.
struct decode_counts {
    std::uint64_t corrected = 0;     //!< received bits that the decoder overruled
    std::uint64_t uncorrectable = 0; //!< codewords that it knows it could not repair

    decode_counts& operator+=(const decode_counts& other) noexcept
    {
        corrected += other.corrected;
        uncorrectable += other.uncorrectable;
        return *this;
    }
};

struct code_info {
    //! The canonical code string: codec::make(name) gives the same codec.
    std::string name;
    //! `content_name` without the options that only affect decoding. Codecs with equal
    //! wire names put out the same bytes.
    std::string wire_name;
    //! Message bits per coded bit, padding included, as the message grows long.
    double rate = 1;
    //! Minimum or free distance (in bytes for Reed-Solomon), or 0 where it is not known.
    int distance = 0;
    //! Whether decode_counts are exact, or estimated by re-encoding the decoded message.
    bool exact_counts = true;
    //! Why the code should be avoided; empty for a sound one.
    std::string warning;
    //! The coded and message bits in a block code's word (symbols for Reed-Solomon), or 0
    //! for a code that has no word of a fixed size.
    std::size_t n = 0, k = 0;
    //! "block", "cyclic", "convolutional", "reed-solomon", "turbo" or "chain"; "nr_ldpc"
    //! or "long_ldpc" if it is given by its rate, and "ldpc" for any other LDPC code.
    std::string family = {};
    //! `name` without any file's path. Codecs with equal content names behave alike.
    std::string content_name = {};
    //! The wire name in what release 0.2 stored, where a file is known by its path.
    std::string path_wire_name = {};
};

//! Encodes and decodes whole messages with one code.
//!
//! Bytes are packed MSB first. Soft bits are log-likelihood ratios, positive meaning 1;
//! infinity saturates and NaN is an erasure. Buffers need no alignment or padding and may
//! not overlap. A codec keeps its working memory between calls, so use one per thread.
class AFEC_API codec
{
public:
    using sptr = std::shared_ptr<codec>;

    //! Makes the codec that a code string names, such as "g2412" or "rs8+v27".
    //! \throws std::invalid_argument naming what is wrong with the string
    static sptr make(std::string_view code);

    virtual ~codec();

    const code_info& info() const noexcept { return d_info; }

    //! The coded bytes for a message of `n` bytes. It never falls as `n` grows.
    //! \throws std::invalid_argument, as all below do, if `n` is over max_message_bytes
    std::size_t encoded_length(std::size_t n) const;

    //! The longest message whose encoding fits in `coded_bytes`.
    std::size_t longest_message(std::size_t coded_bytes) const;

    //! Encodes `n` bytes into encoded_length(n) bytes.
    void encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded);

    //! Decodes encoded_length(n) bytes of hard decisions into `n` bytes.
    decode_counts decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message);

    //! Decodes 8 * encoded_length(n) LLRs into `n` bytes.
    decode_counts decode_soft(const float* llr, std::size_t n, std::uint8_t* message);

    //! Like decode(), but ignores each coded byte whose entry in `erased` is not zero.
    decode_counts decode_erased(const std::uint8_t* coded,
                                const std::uint8_t* erased,
                                std::size_t n,
                                std::uint8_t* message);

    // Incremental redundancy. A message's encoding is the start of its mother codeword,
    // which may go on with more parity. These take a `length` from encoded_length(n) to
    // mother_length(n), and an `n` of at least 1.

    //! Unless overridden, there is no more parity.
    virtual std::size_t mother_length(std::size_t n) const { return encoded_length(n); }

    virtual void encode_mother(const std::uint8_t* message,
                               std::size_t n,
                               std::uint8_t* coded,
                               std::size_t /*length*/)
    {
        encode(message, n, coded);
    }

    virtual decode_counts decode_mother(const float* llr,
                                        std::size_t /*length*/,
                                        std::size_t n,
                                        std::uint8_t* message)
    {
        return decode_soft(llr, n, message);
    }

    // A frame of a standard is seldom whole bytes. These take and give one bit an
    // element, in its lowest place, and add no padding. A code that is defined on bytes,
    // such as Reed-Solomon over GF(256), fills the message up with zeros and does as
    // encode() does.

    //! The coded bits for a message of `n_bits`. It never falls as `n_bits` grows.
    std::size_t encoded_bits(std::size_t n_bits) const;

    //! The bits in the longest message whose encoding fits in `coded_bits`.
    std::size_t longest_message_bits(std::size_t coded_bits) const;

    //! Encodes `n_bits` into encoded_bits(n_bits).
    void encode_bits(const std::uint8_t* bits, std::size_t n_bits, std::uint8_t* coded);

    //! Decodes encoded_bits(n_bits) LLRs into `n_bits`.
    decode_counts decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits);

protected:
    explicit codec(code_info info);

    // A code implements these, for 1 <= n <= max_message_bytes.
    virtual std::size_t do_encoded_length(std::size_t n) const = 0;
    virtual void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) = 0;
    virtual decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) = 0;
    virtual decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) = 0;

    //! Unless overridden, runs the soft decoder with LLRs of zero for the erased bytes.
    virtual decode_counts do_decode_erased(const std::uint8_t* coded,
                                           const std::uint8_t* erased,
                                           std::size_t n,
                                           std::uint8_t* message);

    // A code that is defined on bits overrides these, for n_bits >= 1.
    virtual std::size_t do_encoded_bits(std::size_t n_bits) const;
    virtual void
    do_encode_bits(const std::uint8_t* bits, std::size_t n_bits, std::uint8_t* coded);
    virtual decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits);

private:
    code_info d_info;
    std::vector<float> d_erasure_llr;
    std::vector<std::uint8_t> d_packed_message, d_packed_coded;
};

//! The name of every registered code that needs no options, family by family.
AFEC_API std::vector<std::string> codes();

} // namespace gr::afec
