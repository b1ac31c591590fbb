// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/codec.h>

#include <cstdio>

int main()
{
    const auto golay = gr::afec::codec::make("g2412");
    const std::vector<std::uint8_t> message{ 'a', 'b', 'c' };
    std::vector<std::uint8_t> coded(golay->encoded_length(3)), decoded(3);

    golay->encode(message.data(), 3, coded.data());
    coded[0] ^= 0b111;
    const auto counts = golay->decode(coded.data(), 3, decoded.data());

    std::printf("corrected %d bits\n", static_cast<int>(counts.corrected));
    return decoded == message ? 0 : 1;
}
