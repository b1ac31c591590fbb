// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/authenticator.h>

#include "phy/big_endian.h"

#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#include <stdexcept>
#include <utility>

namespace gr::afec {
namespace {

constexpr std::size_t name_bytes = 8, counter_bytes = 6, mac_bytes = 16;
constexpr std::size_t address_bytes = 1 + 2 * name_bytes;
constexpr std::size_t short_tag_bytes = counter_bytes + mac_bytes;
static_assert(authenticator::long_tag_bytes == address_bytes + short_tag_bytes);

//! A tag's maker has no session under these names; has one; knows that both ends have.
enum kind : char { greeting, in_session, settled };

//! The messages that greet a stranger.
constexpr int answers = 4;

std::uint8_t* bytes_of(std::string& text)
{
    return reinterpret_cast<std::uint8_t*>(text.data());
}

std::string random_name()
{
    std::string name(name_bytes, 0);
    if (RAND_bytes(bytes_of(name), name.size()) != 1)
        throw std::runtime_error("OpenSSL has no random numbers");
    return name;
}

std::string address(kind k, const std::string& from, const std::string& to)
{
    return static_cast<char>(k) + from + to;
}

} // namespace

authenticator::authenticator(std::string key,
                             std::string context,
                             double silence,
                             bool shortens)
    : d_key(std::move(key)),
      d_context(std::move(context)),
      d_silence(silence),
      d_shortens(shortens),
      d_offer(random_name()),
      d_stranger(name_bytes, 0)
{
}

std::size_t authenticator::prepare()
{
    if (!d_session || d_answers_owed > 0) {
        d_answers_owed -= d_answers_owed > 0;
        d_next = address(greeting, d_offer, d_stranger);
    } else {
        const kind k = d_session->settled && d_shortens ? settled : in_session;
        d_next = address(k, d_session->mine, d_session->theirs);
    }
    return d_next[0] == settled ? short_tag_bytes : long_tag_bytes;
}

std::string authenticator::sign(std::string_view covered)
{
    std::string fields = d_next + std::string(counter_bytes, 0);
    put_number(bytes_of(fields) + d_next.size(), d_counter++, counter_bytes);
    return fields.substr(fields[0] == settled ? address_bytes : 0) + mac(fields, covered);
}

authenticator::verdict authenticator::verify(std::string_view tag,
                                             std::string_view covered,
                                             double now,
                                             bool may_be_late)
{
    std::string fields;
    if (tag.size() == short_tag_bytes && d_session)
        fields = address(settled, d_session->theirs, d_session->mine);
    else if (tag.size() != long_tag_bytes)
        return verdict::forged;
    fields += tag.substr(0, tag.size() - mac_bytes);
    if (CRYPTO_memcmp(
            &tag[tag.size() - mac_bytes], mac(fields, covered).data(), mac_bytes))
        return verdict::forged;

    const std::string from = fields.substr(1, name_bytes),
                      to = fields.substr(1 + name_bytes, name_bytes);
    const std::uint64_t next =
        1 + get_number(bytes_of(fields) + address_bytes, counter_bytes);
    if (from == d_offer || (d_session && from == d_session->mine))
        return verdict::refused;
    if (to == d_offer) {
        d_session = session{ std::exchange(d_offer, random_name()), from };
    } else if (!d_session || to != d_session->mine || from != d_session->theirs) {
        if (!d_session || now - d_session->heard >= d_silence) {
            d_stranger = from;
            d_answers_owed = answers;
        }
        return verdict::refused;
    }
    auto& believed = d_session->believed;
    if (next <= d_session->next) {
        const std::uint64_t back = d_session->next - next;
        if (!may_be_late || back >= believed.size() || believed[back])
            return verdict::refused;
        believed.set(back);
        return verdict::believed;
    }
    believed <<= next - d_session->next;
    believed.set(0);
    d_session->next = next;
    d_session->heard = now;
    d_session->settled = fields[0] != greeting;
    d_answers_owed = 0;
    return verdict::believed;
}

std::string authenticator::mac(std::string_view fields, std::string_view covered) const
{
    std::string text = d_context, digest(EVP_MAX_MD_SIZE, 0);
    text.append(fields).append(covered);
    if (!HMAC(EVP_sha256(),
              d_key.data(),
              d_key.size(),
              bytes_of(text),
              text.size(),
              bytes_of(digest),
              nullptr))
        throw std::runtime_error("OpenSSL has no HMAC-SHA-256");
    return digest.substr(0, mac_bytes);
}

} // namespace gr::afec
